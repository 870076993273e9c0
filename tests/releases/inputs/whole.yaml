description: A trial of every kind
repeats: 2
experiments:
  - datasets: [karate, {graph: friends.csv, truth: groups.csv}]
    algorithms: [louvain, {name: cpm, params: {k: [3, 4]}}]
  - datasets: {name: lfr, lfr: {n: 120, k: 8, maxk: 20, minc: 15, maxc: 40, mu: 0.3}}
    algorithms: plpac
    workers: [1, 2]
  - datasets: [{graph: karate, name: held, hold_back: 10}, {graph: karate, name: replayed, replay: 3}]
    algorithms: cpm
  - datasets: karate
    algorithms: [PLUG_IN, {name: lcd-mc, sources: all}]
    clusters: [local, spark-local]
    workers: 2
