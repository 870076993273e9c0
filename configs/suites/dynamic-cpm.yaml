description: Dynamic clique percolation's experiments. Node samples of a large graph, static and updated
# The samples have the nodes and edges of the paper's Table 1. It samples YouTube, which only the full size
# fetches; DBLP has too few edges for the fifth sample. Our copy of the table lacks the sixth.
metrics: [density, coverage]
louvain: false

experiments:
  # Figs. 12, 14, 16 and 17, Tables 2 and 3
  - datasets:
      - graph: com-dblp
        sample: [50000, 100000, 150000, 200000]
        sample_edges: [73151, 165730, 376664, 672992]
        hold_back: [2000, 6000, 10000]
    algorithms: cpm
    workers: 2
    repeats: 1
    full:
      datasets:
        - graph: com-youtube
          sample: [50000, 100000, 150000, 200000, 250000]
          sample_edges: [73151, 165730, 376664, 672992, 1036038]
          hold_back: [2000, 4000, 6000, 8000, 10000]
  # Figs. 15 and 17: the paper's search for maximal cliques and our default, on one thread and on a cluster
  - datasets: &largest
      - {name: largest, graph: com-dblp, sample: 200000, sample_edges: 672992}
    algorithms: &methods
      - {name: cpm, params: {method: [cliques, auto]}}
    full:
      datasets: &full-largest
        - {name: largest, graph: com-youtube, sample: 250000, sample_edges: 1036038}
  - datasets: *largest
    algorithms: *methods
    clusters: spark-local
    workers: [1, 2]
    full:
      datasets: *full-largest
      workers: [1, 3, 5]
