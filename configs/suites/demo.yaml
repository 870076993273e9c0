description: Three small graphs that need no network, on threads and on Spark
datasets:
  - karate
  - lesmis
  - name: lfr-2000
    graph: lfr:n=2000,k=20,maxk=50,minc=20,maxc=100,mu=0.3,seed=1
algorithms: [plpac, lpa, louvain]
clusters: [local, spark-local]
workers: [1, 2]
repeats: 2
