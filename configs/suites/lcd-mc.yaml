description: LCD-MC's experiments. Local communities on real and LFR graphs, and those of overlapping nodes
algorithms: [lcd-mc, clauset, lwp, ls, lmd]
metrics: [f1, precision, recall, nmi, f1_leaf, f1_inter, f1_hub, f1_spread]
louvain: false
repeats: 1
retakes: 0
sources: all

experiments:
  # Table 3
  - datasets: [karate, football, polbooks, adjnoun, polblogs]
  # The paper does not name its sources. These, found by trying, reproduce its row.
  - datasets: polblogs
    sources: min_degree:5
  # Figs. 2 to 5. Table 1 prints S4 like S3, but the text gives it the large communities.
  - datasets:
      - name: S1
        lfr: {n: 1000, k: 10, minc: 10, maxc: 50, mu: [0.1, 0.3, 0.4, 0.5, 0.8]}
      - name: S2
        lfr: {n: 1000, k: 10, minc: 20, maxc: 100, mu: [0.1, 0.3, 0.4, 0.5, 0.8]}
    full:
      datasets:
        - name: S1
          lfr: {n: 1000, k: 10, minc: 10, maxc: 50, mu: &mu [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]}
        - name: S2
          lfr: {n: 1000, k: 10, minc: 20, maxc: 100, mu: *mu}
        - name: S3
          lfr: {n: 5000, k: 10, minc: 10, maxc: 50, mu: *mu}
        - name: S4
          lfr: {n: 5000, k: 10, minc: 20, maxc: 100, mu: *mu}
  # Tables 4 to 6
  - datasets:
      - name: overlap
        graph: lfr:n=100,k=10,maxk=20,minc=20,maxc=30,mu=0.1,on=4,om=2
    algorithms:
      - {name: lcd-mc, params: {all: true}}
      - clauset
