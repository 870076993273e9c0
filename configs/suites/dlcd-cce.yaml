description: DLCD-CCE's experiments. Accuracy by class of source against Louvain, time against size, speedup
metrics:
  - louvain_f1
  - louvain_precision
  - louvain_recall
  - louvain_f1_leaf
  - louvain_f1_inter
  - louvain_f1_hub
  - louvain_f1_centrality_leaf
  - louvain_f1_centrality_inter
  - louvain_f1_centrality_hub
algorithms:
  - dlcd-cce
  - {name: dlcd-cce, params: {theta: 0.8, keep_source: false}}  # our reading
sources: sample:1000

experiments:
  # Figs. 3 to 7. The paper draws three sources from each class. It gives neither the steps of a walk nor
  # what the classes rank by; its examples fit its centrality.
  - datasets: &small
      - karate
      - jazz
      - {graph: polblogs, largest_component: true}
    algorithms: &rivals
      - dlcd-cce
      - {name: dlcd-cce, params: {theta: 0.8, keep_source: false, steps: [1, 3]}}
      - clauset
      - lwp
      - lmd
    sources: [centrality_leaf:20, centrality_inter:20, centrality_hub:20]
    repeats: 1
    retakes: 0
    seeds: [0, 1, 2, 3, 4]
  - datasets: *small
    algorithms: *rivals
    sources: [leaf:20, inter:20, hub:20]
    repeats: 1
    retakes: 0
    seeds: [0, 1, 2, 3, 4]
  # Fig. 8. Its largest graph is YouTube, which only the full size fetches. An LFR graph as sparse stands in.
  - datasets:
      - karate
      - ca-HepPh
      - com-dblp
    clusters: spark-local
    workers: 2
    repeats: 1
    full:
      datasets:
        - karate
        - jazz
        - {graph: polblogs, largest_component: true}
        - email-Eu-core
        - ca-HepPh
        - com-dblp
      repeats: 3
  # Figs. 8 and 9
  - datasets:
      - {name: million, graph: "lfr:n=1000000,k=6"}
    clusters: spark-local
    workers: [1, 2]
    full:
      datasets: com-youtube
      workers: [1, 2, 4, 6]
