description: DLCD-CCE's experiments. Accuracy by class of source against Louvain, time against size, speedup
metrics:
  - louvain_f1
  - louvain_precision
  - louvain_recall
  - louvain_f1_leaf
  - louvain_f1_inter
  - louvain_f1_hub
  - louvain_f1_spread

experiments:
  # Figs. 3 to 7. The paper draws three sources from each class.
  - datasets:
      - karate
      - jazz
      - {graph: polblogs, largest_component: true}
    algorithms:
      - dlcd-cce
      - {name: dlcd-cce, params: {theta: 0.8, keep_source: false}}  # as printed
      - clauset
      - lwp
      - lmd
    sources: [leaf:20, inter:20, hub:20]
    repeats: 1
    seeds: [0, 1, 2, 3, 4]
  # Figs. 8 and 9
  - datasets: [karate, email-Eu-core, ca-HepPh, com-dblp]
    algorithms: dlcd-cce
    sources: sample:1000
    clusters: spark-local
    workers: [1, 2]
    full:
      datasets:
        - karate
        - jazz
        - {graph: polblogs, largest_component: true}
        - email-Eu-core
        - ca-HepPh
        - com-dblp
        - com-youtube
      workers: [1, 2, 4, 6]
