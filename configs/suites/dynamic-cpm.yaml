description: Dynamic clique percolation's experiments. Node samples of a large graph, static and updated
# The paper samples YouTube, which only the full size fetches.
metrics: [density, coverage]
louvain: false

experiments:
  # Figs. 12, 14 and 17, Tables 2 and 3
  - datasets:
      - graph: com-dblp
        sample: [50000, 100000, 200000, 300000]
        hold_back: [2000, 6000, 10000]
    algorithms: cpm
    workers: 2
    full:
      datasets:
        - graph: com-youtube
          sample: [50000, 100000, 150000, 200000, 250000, 300000]
          hold_back: [2000, 4000, 6000, 8000, 10000]
  # Fig. 15: the paper's search for maximal cliques, on one thread and on a cluster
  - datasets: &samples
      - graph: com-dblp
        sample: [50000, 100000, 200000, 300000]
    algorithms: &cliques
      - {name: cpm, params: {method: cliques}}
    full:
      datasets: &full-samples
        - graph: com-youtube
          sample: [50000, 100000, 150000, 200000, 250000, 300000]
  - datasets: *samples
    algorithms: *cliques
    clusters: spark-local
    workers: [1, 2]
    full:
      datasets: *full-samples
      workers: [1, 3, 5]
