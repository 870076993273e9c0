description: The whole-graph algorithms on the catalog's graphs with truth, each on one thread
algorithms: [pleiden, plouvain, leiden, louvain, infomap, lpa, plpac, pdicca, dicca, copra, slpa, cpm]
seeds: [0, 1, 2]
repeats: 1
retakes: 0
louvain: false
metrics: [ami, nmi, onmi_mgh, f1_both, modularity, eq, disconnected]
experiments:
  - datasets: [karate, dolphins, football, polbooks, adjnoun, polblogs, email-Eu-core]
  - datasets: [sp-primary-school, sp-high-school-2013, sp-workplace-2013]
  - datasets: [cora, citeseer, pubmed, dblp-citation, coauthor-cs, amazon-photo, amazon-computers]
  - datasets: [lastfm-asia, musae-facebook, blogcatalog, youtube-sample, as-2009, eurosis, wiki, yeast-collins]
  - datasets: com-dblp
    full:
      datasets: [com-dblp, com-amazon, com-youtube]
