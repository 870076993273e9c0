# Mark Newman offers his files for scientific use and asks that their authors be cited.
# No second source confirms the addresses of adjnoun, netscience and jazz.
version: 1
graphs:
  dolphins:
    nodes: 62
    edges: 159
    communities: 2
    credit: Lusseau et al. 2003
    graph:
      url: https://websites.umich.edu/~mejn/netdata/dolphins.zip
      unpacked: dolphins.gml
    truth:
      url: https://raw.githubusercontent.com/altsoph/community_loglike/ea8800217097575558f8bfb97f7737d12cad2339/datasets/dolphins/dolphins.clusters
    options: {truth_format: labels}
  football:
    nodes: 115
    edges: 613
    communities: 12
    credit: Girvan, Newman 2002
    graph:
      url: https://websites.umich.edu/~mejn/netdata/football.zip
      unpacked: football.gml
      sha256: 147081ba047c919782896b26852f812e65880a9e52f69070069f950eea90c396
    options: {truth_attribute: value}
  polbooks:
    nodes: 105
    edges: 441
    communities: 3
    credit: Krebs; labels by Newman
    graph:
      url: https://websites.umich.edu/~mejn/netdata/polbooks.zip
      unpacked: polbooks.gml
    options: {truth_attribute: value}
  adjnoun:
    nodes: 112
    edges: 425
    communities: 2
    credit: Newman 2006
    graph:
      url: https://websites.umich.edu/~mejn/netdata/adjnoun.zip
      unpacked: adjnoun.gml
    options: {truth_attribute: value}
  polblogs:
    nodes: 1490
    edges: 16715
    communities: 2
    credit: Adamic, Glance 2005
    graph:
      url: https://websites.umich.edu/~mejn/netdata/polblogs.zip
      unpacked: polblogs.gml
    options: {truth_attribute: value}
  netscience:
    nodes: 1589
    edges: 2742
    credit: Newman 2006
    graph:
      url: https://websites.umich.edu/~mejn/netdata/netscience.zip
      unpacked: netscience.gml
    options: {weight: value}
  jazz:
    nodes: 198
    edges: 2742
    credit: Gleiser, Danon 2003
    graph:
      url: http://deim.urv.cat/~alexandre.arenas/data/xarxes/jazz.zip
      unpacked: jazz.net
