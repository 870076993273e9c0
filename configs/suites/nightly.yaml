description: What the DAG nightly watches; generated graphs, so it needs no network
# Large enough that times stand clear of timer noise. Changing an entry starts its history anew.
repeats: 5
time_limit: 600
louvain: false
workers: [1, 2]
seeds: [0, 1, 2]
experiments:
  - datasets: &large
      name: lfr-100k
      graph: lfr:n=100000,k=20,maxk=50,minc=20,maxc=100,mu=0.4,seed=1
    algorithms: [pleiden, plouvain, plpac, lpa, pdicca, louvain]
  - datasets: *large
    algorithms: [pleiden, plpac, lpa, pdicca]
    clusters: spark-local
    seeds: 0
  - datasets:
      - name: lfr-20k-overlapping
        graph: lfr:n=20000,k=20,maxk=50,minc=20,maxc=100,mu=0.2,on=2000,om=2,seed=1
    algorithms: [cpm, copra, slpa, dlcd-cce, lcd-mc]
