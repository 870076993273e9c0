description: Small graphs that need no network, on threads and on Spark
algorithms: [pleiden, plpac, lpa, louvain]
workers: [1, 2]
seeds: [0, 1, 2, 3, 4]
repeats: 1
experiments:
  - datasets:
      - karate
      - lesmis
      - &small
        name: lfr-2000
        graph: lfr:n=2000,k=20,maxk=50,minc=20,maxc=100,mu=0.3,seed=1
  # Large enough for a second worker to pay off.
  - datasets:
      - name: lfr-100k
        graph: lfr:n=100000,k=20,maxk=50,minc=20,maxc=100,mu=0.3,seed=1
    algorithms: [pleiden, plpac, lpa]
    seeds: [0, 1, 2, 3]
  # A seed gives the same communities everywhere, so Spark needs only one.
  - datasets: *small
    algorithms: [pleiden, plpac]
    clusters: spark-local
    seeds: 0
    repeats: 2
