description: Louvain, Leiden and the five papers' algorithms on every engine, which must all find the same communities
datasets:
  - name: lfr-1000
    graph: lfr:n=1000,k=15,maxk=40,minc=20,maxc=50,mu=0.1,seed=1
# Most rounds are a whole job on MapReduce, so the iterations are cut short. This suite compares
# engines; it says nothing on how accurate pleiden, plpac and pdicca are with their defaults.
algorithms:
  - plouvain
  - name: pleiden
    params: {iterations: 1}
  - name: plpac
    params: {subsets: 2, max_iterations: 3}
  - name: pdicca
    params: {refine: 1, max_levels: 2}
  - name: cpm
    params: {k: 4}
  - dlcd-cce
  - lcd-mc
sources: sample:50
workers: 2
experiments:
  - clusters: [local, spark-standalone]
    workers: [1, 2]
  - clusters: yarn
  - clusters: mapreduce
    repeats: 1
