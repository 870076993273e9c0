description: PLPAC's experiments. Accuracy on LFR and real graphs, time against size, speedup
algorithms:
  - &default plpac
  - &reading {name: plpac, params: {belonging: false, similarity: jaccard, weights: false}}
metrics: [nmi, eq]
louvain: false

experiments:
  # Fig. 4(a), at the paper's smallest size. It gives no LFR parameter but n and mu.
  - datasets:
      - name: mixing
        lfr: {n: 100000, mu: [0.1, 0.3, 0.5, 0.6, 0.65, 0.7, 0.8]}
    algorithms:
      - *default
      - {name: plpac, params: {belonging: false, similarity: jaccard, weights: false, confidence: [receiver, sender]}}
      - lpa
      - &copra {name: copra, params: {subsets: 1}}  # synchronous, as in the paper
      - slpa
    seeds: [0, 1, 2]
    repeats: 1
    retakes: 0
    full:
      datasets:
        - name: mixing
          lfr: {n: 100000, mu: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.65, 0.7, 0.8]}
      seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
  # Fig. 5. On graphs this small the seed matters more than the method. The paper gives no inflation.
  - datasets: [karate, dolphins, football, netscience]
    algorithms:
      - *default
      - name: plpac
        params: {belonging: false, similarity: jaccard, weights: false, confidence: [receiver, sender], inflation: [1, 2, 4]}
      - lpa
      - *copra
      - slpa
    seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29]
    repeats: 1
    retakes: 0
  # Fig. 4(b): time against size
  - datasets:
      - name: size
        lfr: {n: [100000, 300000, 1000000]}
    workers: 2
    repeats: 1
    full:
      datasets:
        - name: size
          lfr: {n: [100000, 500000, 1000000, 2000000, 5000000]}
      repeats: 3
  # Fig. 4(b), at its smallest size: against SLPA, and a baseline on one machine and on a cluster
  - datasets: &smallest
      - name: smallest
        lfr: {n: 100000}
    algorithms: [*default, *reading, slpa]
    workers: 2
  - datasets: *smallest
    algorithms: *copra
  - datasets: *smallest
    algorithms: *copra
    clusters: spark-local
    workers: 2
  # Fig. 6
  - datasets:
      - name: workers
        lfr: {n: 300000}
    clusters: spark-local
    workers: [1, 2]
    full:
      datasets:
        - name: workers
          lfr: {n: 1000000}
      workers: [1, 2, 4, 8]
