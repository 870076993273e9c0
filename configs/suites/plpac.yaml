description: PLPAC's experiments. Accuracy on LFR and real graphs, time against size, speedup
algorithms:
  - plpac
  - {name: plpac, params: {belonging: false, similarity: jaccard, weights: false}}  # as printed
  - lpa
  - copra
  - slpa
metrics: [nmi, onmi_mgh, eq]
louvain: false
repeats: 1
seeds: [0, 1, 2, 3, 4]
full:
  seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]

experiments:
  # Fig. 4(a). The paper gives no LFR parameter but n and mu.
  - datasets:
      - name: mixing
        lfr: {n: 5000, mu: [0.1, 0.3, 0.5, 0.6, 0.7, 0.8]}
    full:
      datasets:
        - name: mixing
          lfr: {n: 100000, mu: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]}
  # Fig. 5
  - datasets: [karate, dolphins, football, netscience]
  # Fig. 4(b)
  - datasets:
      - name: size
        lfr: {n: [10000, 30000, 100000]}
    workers: 2
    seeds: 0
    repeats: 3
    full:
      datasets:
        - name: size
          lfr: {n: [100000, 500000, 1000000, 2000000, 5000000]}
  # Fig. 6, and a graph too small to gain
  - datasets:
      - name: workers
        lfr: {n: [2000, 1000000]}
    algorithms: plpac
    clusters: spark-local
    workers: [1, 2]
    seeds: 0
    repeats: 3
    full:
      workers: [1, 2, 4, 8]
