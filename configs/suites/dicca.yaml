description: DICCA's and PDICCA's experiments. Time to live, workers, size and mixing, on LFR graphs
# The paper gives no community sizes, and mu only where it varies. So two values of each are tried.
algorithms:
  - dicca
  - {name: dicca, params: {refine: 0, guard: false}}  # our reading
  - {name: pdicca, params: {blocks: 3}}
  - {name: pdicca, params: {blocks: 3, refine: 0, guard: false}}
metrics: [nmi, modularity]
louvain: false
repeats: 1
retakes: 0
seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
full:
  # The paper averages 100 runs.
  seeds: [
    0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24,
    25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49,
    50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, 63, 64, 65, 66, 67, 68, 69, 70, 71, 72, 73, 74,
    75, 76, 77, 78, 79, 80, 81, 82, 83, 84, 85, 86, 87, 88, 89, 90, 91, 92, 93, 94, 95, 96, 97, 98, 99,
  ]

experiments:
  # Figs. 2 and 3
  - datasets:
      - name: ttl
        lfr: {n: 1000, k: 25, maxc: 50, mu: [0.1, 0.3]}
    algorithms:
      - {name: dicca, params: {ttl: [1, 2, 3, 4]}}
      - {name: dicca, params: {ttl: [1, 2, 3, 4], refine: 0, guard: false}}
  # Figs. 4 to 6, Table 1. The paper's workers are our blocks, which give the same result on any engine.
  - datasets:
      - name: blocks
        lfr: {n: [500, 1000], k: 25, maxc: 50, mu: [0.1, 0.3]}
    algorithms:
      - {name: pdicca, params: {blocks: [1, 2, 3, 4]}}
      - {name: pdicca, params: {blocks: [1, 2, 3, 4], refine: 0, guard: false}}
  # Figs. 7 to 9
  - datasets:
      - name: size
        lfr: {n: [500, 2000, 5000], k: 25, maxc: 50, mu: [0.1, 0.3]}
    full:
      datasets:
        - name: size
          lfr: {n: [500, 1000, 1500, 2000, 2500, 3000, 3500, 4000, 4500, 5000], k: 25, maxc: 50, mu: [0.1, 0.3]}
  # Fig. 10. The least degree is 14.
  - datasets: &mixing
      - name: mixing
        lfr: {n: 1000, k: 25, minc: [14, 20], maxc: 50, mu: [0.1, 0.3, 0.5, 0.75]}
    full:
      datasets: &full-mixing
        - name: mixing
          lfr:
            n: 1000
            k: 25
            minc: [14, 20]
            maxc: 50
            mu: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75]
  - datasets: *mixing
    algorithms: fastgreedy
    seeds: 0
    full:
      datasets: *full-mixing
  # Section 7.3.1: one block for each worker, on a graph that is large enough to time
  - datasets:
      - name: workers
        lfr: {n: 100000, k: 25, maxc: 50}
    algorithms:
      - {name: pdicca, params: {blocks: $workers}}
      - {name: pdicca, params: {blocks: $workers, refine: 0, guard: false}}
    clusters: spark-local
    workers: [1, 2]
    seeds: 0
    repeats: 3
    retakes: 2
    full:
      workers: [1, 2, 3, 4]
