description: Rounds and bytes with the blocks of a large cluster, two at a time. Its times are no speedups
datasets:
  - name: lfr-500k
    graph: lfr:n=500000,k=20,maxk=50,minc=20,maxc=100,mu=0.3,seed=1
algorithms: [pleiden, plpac, pdicca, cpm, dlcd-cce, lcd-mc]
clusters:
  - name: spark-local
    conf: {spark.master: "local[2]"}
workers: [2, 16, 100]
sources: sample:10000
repeats: 1
metrics: coverage
louvain: false
