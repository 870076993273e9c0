name: every key
description: Only planned, never run
datasets:
  - karate
  - {graph: friends.csv, name: read, truth: groups.csv, delimiter: comma, header: true, weight: Weight}
  - {graph: lesmis, sample: [20, 40], sample_seed: 3, largest_component: true}
  - {name: made, lfr: {n: 500, mu: [0.2, 0.4]}}
algorithms:
  - {name: pdicca, params: {blocks: $workers}}
  - lpa
  - {name: lcd-mc, params: {objective: F, alpha: [1, 1.2]}, sources: [leaf:2, hub:2]}
  - clauset
  - cdlib:walktrap
clusters: [local, {name: spark-standalone, cores: [1, 2]}]
workers: [1, 2]
repeats: 2
seeds: [0, 7]
sources: sample:5
time_limit: 60
metrics: [nmi, cdlib:surprise]
louvain: false
full: {workers: [1, 2, 4]}
