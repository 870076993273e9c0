description: The defaults of plpac and pdicca beside their other rules, on the real graphs whose truth is a partition
algorithms:
  - lpa
  - plpac
  - {name: plpac, params: {similarity: jaccard, weights: false, belonging: [true, false]}}
  - {name: plpac, params: {similarity: jaccard, confidence: sender}}
  - pdicca
  - {name: pdicca, params: {refine_by: attraction}}
  - {name: pdicca, params: {refine: 0, guard: false}}
seeds: [0, 1, 2, 3, 4]
repeats: 1
metrics: ami
louvain: false
# The halves take the names in turn, in sorted order. Choose defaults on the first alone.
experiments:
  - datasets: [
      adjnoun, amazon-photo, citeseer, cora, dolphins, eurosis, karate, musae-facebook, polbooks,
      sp-high-school-2013, sp-workplace-2013,
    ]
  - datasets: [
      amazon-computers, as-2009, coauthor-cs, dblp-citation, email-Eu-core, football, lastfm-asia, polblogs,
      pubmed, sp-primary-school, wiki,
    ]
