# Mark Newman offers his files for scientific use and asks that their authors be cited.
# No second source confirms the addresses of adjnoun, netscience and jazz.
# His site refuses some clients, so each file has a copy at a fixed commit. Only the counts guard those.
version: 1
graphs:
  dolphins:
    nodes: 62
    edges: 159
    communities: 2
    credit: Lusseau et al. 2003
    licence: free for scientific use
    graph:
      url: https://websites.umich.edu/~mejn/netdata/dolphins.zip
      unpacked: dolphins.gml
      copies:
        - url: https://raw.githubusercontent.com/dinganc/301HM3/e1908c69dc869c3571e7928c746b6aeb5e01a736/dolphins.gml
    truth:
      url: https://raw.githubusercontent.com/altsoph/community_loglike/ea8800217097575558f8bfb97f7737d12cad2339/datasets/dolphins/dolphins.clusters
    options: {truth_format: labels}
  football:
    nodes: 115
    edges: 613
    communities: 12
    credit: Girvan, Newman 2002
    licence: free for scientific use
    graph:
      url: https://websites.umich.edu/~mejn/netdata/football.zip
      unpacked: football.gml
      sha256: 147081ba047c919782896b26852f812e65880a9e52f69070069f950eea90c396
      copies:
        - url: https://raw.githubusercontent.com/aletundo/fluidc-and-fluidcplus/32e75c14ec8b57bf4a9312dd39adb620a05481bf/football.gml
    options: {truth_attribute: value}
  polbooks:
    nodes: 105
    edges: 441
    communities: 3
    credit: Krebs; labels by Newman
    licence: free for scientific use
    graph:
      url: https://websites.umich.edu/~mejn/netdata/polbooks.zip
      unpacked: polbooks.gml
      copies:
        - url: https://raw.githubusercontent.com/aletundo/fluidc-and-fluidcplus/32e75c14ec8b57bf4a9312dd39adb620a05481bf/polbooks.gml
    options: {truth_attribute: value}
  adjnoun:
    nodes: 112
    edges: 425
    communities: 2
    credit: Newman 2006
    licence: free for scientific use
    graph:
      url: https://websites.umich.edu/~mejn/netdata/adjnoun.zip
      unpacked: adjnoun.gml
      copies:
        - url: https://raw.githubusercontent.com/happylixue/small-scale-graph-node-influence/b0fb2e50769efc4e19606064c32c6f6a0d4e6cf5/data/adjnoun.gml
    options: {truth_attribute: value}
  polblogs:
    nodes: 1490
    edges: 16715
    communities: 2
    credit: Adamic, Glance 2005
    licence: free for scientific use
    graph:
      url: https://websites.umich.edu/~mejn/netdata/polblogs.zip
      unpacked: polblogs.gml
      copies:
        - url: https://raw.githubusercontent.com/lapets/course-data-science/d466c2b8e5e6d0c260dc27895a5cd7655008fd6b/polblogs.gml
    options: {truth_attribute: value}
  netscience:
    nodes: 1589
    edges: 2742
    credit: Newman 2006
    licence: free for scientific use
    graph:
      url: https://websites.umich.edu/~mejn/netdata/netscience.zip
      unpacked: netscience.gml
      copies:
        - url: https://raw.githubusercontent.com/jainammshahh/Social_Collaboration_Of_Network_Scientists/135463b6c93c59b4c886ff0dea0f69c291dbfe09/netscience.gml
    options: {weight: value}
  jazz:
    nodes: 198
    edges: 2742
    credit: Gleiser, Danon 2003
    licence: none stated
    graph:
      url: http://deim.urv.cat/~alexandre.arenas/data/xarxes/jazz.zip
      unpacked: jazz.net
