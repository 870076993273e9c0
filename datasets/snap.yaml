# The Stanford Network Analysis Project states no licence and asks that the authors be cited.
version: 1
graphs:
  email-Eu-core:
    nodes: 1005
    edges: 16064
    communities: 42
    credit: Leskovec et al. 2007; Yin et al. 2017
    licence: none stated
    graph:
      url: https://snap.stanford.edu/data/email-Eu-core.txt.gz
      unpacked: email-Eu-core.txt
      unpacked_sha256: 23e0ca0bce21a053025e78f7e9691ac9210ae806a0689bd5edff3c3bac572d4c
    truth:
      url: https://snap.stanford.edu/data/email-Eu-core-department-labels.txt.gz
      unpacked: email-Eu-core-department-labels.txt
      unpacked_sha256: 91a089f21ee35eb224066456fa5322c8ad57c0f07b2da7a58a3220c72b5d54b5
    options: {truth_format: labels}
  ca-HepPh:
    nodes: 12008
    edges: 118489
    credit: Leskovec et al. 2007
    licence: none stated
    graph:
      url: https://snap.stanford.edu/data/ca-HepPh.txt.gz
      unpacked: ca-HepPh.txt
      sha256: 8d679f64ea507834613f4c09e6f692cc8a2405d5a01bfe1ee3b24fbbea1d807f
  CollegeMsg:
    nodes: 1899
    edges: 13838
    credit: Panzarasa et al. 2009
    licence: none stated
    graph:
      url: https://snap.stanford.edu/data/CollegeMsg.txt.gz
      unpacked: CollegeMsg.txt
      unpacked_sha256: e00ba2415373dee52c00616065bcceaa4750e78de60d1855c76470600f10740f
    options: {time: 3}
  com-dblp:
    nodes: 317080
    edges: 1049866
    communities: 4961
    credit: Yang, Leskovec 2012
    licence: none stated
    graph:
      url: https://snap.stanford.edu/data/bigdata/communities/com-dblp.ungraph.txt.gz
      unpacked: com-dblp.ungraph.txt
      unpacked_sha256: ad025cd5933e163e3007e214b3554e0a99d735a3133d0a4e34fd001621219231
    truth:
      url: https://snap.stanford.edu/data/bigdata/communities/com-dblp.top5000.cmty.txt.gz
      unpacked: com-dblp.top5000.cmty.txt
    options: {truth_format: communities}
  com-amazon:
    nodes: 334863
    edges: 925872
    credit: Yang, Leskovec 2012
    licence: none stated
    graph:
      url: https://snap.stanford.edu/data/bigdata/communities/com-amazon.ungraph.txt.gz
      unpacked: com-amazon.ungraph.txt
      sha256: bb4b9fcf549c9174049e885e9a0a4057c9724846e7297c4a1ea299b8e92eec34
    truth:
      url: https://snap.stanford.edu/data/bigdata/communities/com-amazon.top5000.cmty.txt.gz
      unpacked: com-amazon.top5000.cmty.txt
    options: {truth_format: communities}
  com-youtube:
    nodes: 1134890
    edges: 2987624
    credit: Yang, Leskovec 2012
    licence: none stated
    graph:
      url: https://snap.stanford.edu/data/bigdata/communities/com-youtube.ungraph.txt.gz
      unpacked: com-youtube.ungraph.txt
      sha256: dff1b97ba7d2fa9c59884b67dcd2275e717ff9501f86ed82ce6582ed4971f3e0
    truth:
      url: https://snap.stanford.edu/data/bigdata/communities/com-youtube.top5000.cmty.txt.gz
      unpacked: com-youtube.top5000.cmty.txt
    options: {truth_format: communities}
