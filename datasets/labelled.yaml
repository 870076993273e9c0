# Graphs whose nodes have known groups. The labels are metadata by the people credited, not always communities.
# The .npz files are repacks by third parties.
# A checksum is that of the copy, so it is not asked of the publisher's file; the counts guard both.
version: 1
graphs:
  lastfm-asia:
    nodes: 7624
    edges: 27806
    communities: 18
    credit: Rozemberczki, Sarkar 2020
    licence: none stated
    graph:
      url: https://snap.stanford.edu/data/lastfm_asia.zip
      member: lastfm_asia_edges.csv
      unpacked: lastfm_asia_edges.csv
      copies:
        - url: https://raw.githubusercontent.com/benedekrozemberczki/FEATHER/b5ad5eaf168718a0cdfb2290662fd1bb4ec46868/new_node_level_dataset/edges/lastfm_asia_edges.csv
          sha256: 548eacff61bff564ab5007831fa4a7a30e1a3956075ffd24e43310ed33555842
    truth:
      url: https://snap.stanford.edu/data/lastfm_asia.zip
      member: lastfm_asia_target.csv
      unpacked: lastfm_asia_target.csv
      copies:
        - url: https://raw.githubusercontent.com/benedekrozemberczki/FEATHER/b5ad5eaf168718a0cdfb2290662fd1bb4ec46868/new_node_level_dataset/target/lastfm_asia_target.csv
          sha256: 91f19215f6eca8321feec038bd32900cf13fd4f7e041a9976cf202807c72ac16
    options: {truth_attribute: target}
  musae-facebook:
    nodes: 22470
    edges: 170823
    communities: 4
    credit: Rozemberczki, Allen, Sarkar 2019
    licence: none stated
    graph:
      url: https://snap.stanford.edu/data/facebook_large.zip
      member: musae_facebook_edges.csv
      unpacked: musae_facebook_edges.csv
      copies:
        - url: https://raw.githubusercontent.com/benedekrozemberczki/MUSAE/5f901232957b6c9985d750aac48cda39a4b24285/input/edges/facebook_edges.csv
          sha256: 7c50d8f02a75cc0829577814a1fc14535164daa38d79c3612340c9e9cdbd4022
    truth:
      url: https://snap.stanford.edu/data/facebook_large.zip
      member: musae_facebook_target.csv
      unpacked: musae_facebook_target.csv
      copies:
        - url: https://raw.githubusercontent.com/benedekrozemberczki/MUSAE/5f901232957b6c9985d750aac48cda39a4b24285/input/target/facebook_target.csv
          sha256: 7bd96eafea3c2ca40f44bfa9e73642194696c21e38c7b29ed409c32ad14075cd
    options: {truth_attribute: page_type}
  cora:
    nodes: 2708
    edges: 5278
    communities: 7
    credit: Sen et al. 2008 (LINQS)
    licence: none stated
    graph:
      url: https://linqs-data.soe.ucsc.edu/public/lbc/cora.tgz
      member: cora.cites
      unpacked: cora.cites
      copies:
        - url: https://raw.githubusercontent.com/paologentleman/Graph-Attention-Networks/af71700de635b274b7e1625854a5f5207e875eb5/data/cora.zip
          member: cora.cites
          unpacked: cora.cites
          unpacked_sha256: ec1a372391b7f0f60a6aff0084e8abd8f19f0faa7e1f2441a41c492042d5945e
    truth:
      url: https://linqs-data.soe.ucsc.edu/public/lbc/cora.tgz
      member: cora.content
      unpacked: cora.content
      copies:
        - url: https://raw.githubusercontent.com/paologentleman/Graph-Attention-Networks/af71700de635b274b7e1625854a5f5207e875eb5/data/cora.zip
          member: cora.content
          unpacked: cora.content
          unpacked_sha256: b8ebed0fd45e53995abafd1b70cf6a9fcc8f86abc5826d69b97fe6ca46e9c8ee
    options: {truth_attribute: 1435}
  citeseer:  # 15 cited papers have no class.
    nodes: 3327
    edges: 4552
    communities: 6
    credit: Sen et al. 2008 (LINQS)
    licence: none stated
    graph:
      url: https://linqs-data.soe.ucsc.edu/public/lbc/citeseer.tgz
      member: citeseer.cites
      unpacked: citeseer.cites
      copies:
        - url: https://raw.githubusercontent.com/paologentleman/Graph-Attention-Networks/af71700de635b274b7e1625854a5f5207e875eb5/data/citeseer.zip
          member: citeseer.cites
          unpacked: citeseer.cites
          unpacked_sha256: cd9730630eaaa745058c2cd2cce6b9afb79ca71278a479aebec55f4cf5eb7f30
    truth:
      url: https://linqs-data.soe.ucsc.edu/public/lbc/citeseer.tgz
      member: citeseer.content
      unpacked: citeseer.content
      copies:
        - url: https://raw.githubusercontent.com/paologentleman/Graph-Attention-Networks/af71700de635b274b7e1625854a5f5207e875eb5/data/citeseer.zip
          member: citeseer.content
          unpacked: citeseer.content
          unpacked_sha256: de4a3ca98626d77193f27af5c976b981a56080e6273c4e1c05764a95d2143ff8
    options: {truth_attribute: 3705}
  pubmed:
    nodes: 19717
    edges: 44324
    communities: 3
    credit: Sen et al. 2008
    licence: none stated
    graph:
      url: https://raw.githubusercontent.com/baojian/FastONL/035cbf7ff3de421aef833cab626d59b671cf42c3/datasets/pubmed.npz
      sha256: 462306a6242bd7dfae530b4f51ab3ee5e9642332d69bdaa57e56877a3c84fe71
    options: {truth_attribute: labels}
  amazon-photo:
    nodes: 7650
    edges: 119081
    communities: 8
    credit: Shchur, Mumme, Bojchevski, Guennemann 2018; McAuley et al. 2015
    licence: none stated
    graph:
      url: https://raw.githubusercontent.com/EdisonLeeeee/GraphData/e766147ccf09e2e29ea449a4029482c21a93aa7d/datasets/amazon_photo.npz
      sha256: f0552bc8bcdb103c25b07cf4619bd9458af435c0728dc8366e86ffb912018c25
    options: {truth_attribute: labels}
  amazon-computers:
    nodes: 13752
    edges: 245861
    communities: 10
    credit: Shchur, Mumme, Bojchevski, Guennemann 2018; McAuley et al. 2015
    licence: none stated
    graph:
      url: https://raw.githubusercontent.com/EdisonLeeeee/GraphData/e766147ccf09e2e29ea449a4029482c21a93aa7d/datasets/amazon_cs.npz
      sha256: bffa1720ee30487a6f10f2ad57741d1a401d89a31a6a4c5c6de1ba42a1f2a0e0
    options: {truth_attribute: labels}
  coauthor-cs:
    nodes: 18333
    edges: 81894
    communities: 15
    credit: Shchur, Mumme, Bojchevski, Guennemann 2018; Microsoft Academic Graph
    licence: none stated
    graph:
      url: https://raw.githubusercontent.com/EdisonLeeeee/GraphData/e766147ccf09e2e29ea449a4029482c21a93aa7d/datasets/coauthor_cs.npz
      sha256: 48e79e9e838aab635ca8fff852d25cb804c0d8ed79e5bae0f1a8f2d147b2188d
    options: {truth_attribute: labels}
  dblp-citation:
    nodes: 17716
    edges: 52867
    communities: 4
    credit: Bojchevski, Guennemann 2018
    licence: none stated
    graph:
      url: https://raw.githubusercontent.com/EdisonLeeeee/GraphData/e766147ccf09e2e29ea449a4029482c21a93aa7d/datasets/dblp.npz
      sha256: 733c4ec2eec712a3c2b6cf9660ba9f4e1bdf4ce27869114f1de29d8e7a5a24f5
    options: {truth_attribute: labels}
  as-2009:
    nodes: 23752
    edges: 58416
    communities: 176
    credit: Boguna, Papadopoulos, Krioukov 2010
    licence: none stated
    graph:
      url: https://raw.githubusercontent.com/altsoph/community_loglike/ea8800217097575558f8bfb97f7737d12cad2339/datasets/as/as.edges
      sha256: 7c6b4be75174c49a5172d4faeeb384b34d4ef692616a8b4aef2d3ba2ab0c83bd
    truth:
      url: https://raw.githubusercontent.com/altsoph/community_loglike/ea8800217097575558f8bfb97f7737d12cad2339/datasets/as/as.clusters
      sha256: 5b080da291e62968863844f2448304394b49ea6509692365ecbc84ee0e92e615
    options: {truth_format: labels}
  eurosis:
    nodes: 1285
    edges: 6462
    communities: 13
    credit: EuroSiS web mapping study, from Gephi's sample data
    licence: none stated
    graph:
      url: https://gephi.org/datasets/eurosis.gexf.zip
      unpacked: EuroSiS Generale Pays.gexf
      copies:
        - url: https://raw.githubusercontent.com/vlivashkin/community-graphs/e282fe406e8b0c7b09a1d0c59af95632b8757b31/raw_graphs/EuroSiS%20Generale%20Pays.gexf
          sha256: 2ca3cbd99258e271a1edb7142e3c3e686986094376d3e22621b97f5ed2a2db2e
    options: {truth_attribute: country}
  wiki:  # 42 nodes have only loops.
    nodes: 2405
    edges: 11596
    communities: 17
    credit: LBC project, through THUNLP (OpenNE 2017)
    licence: none stated
    graph:
      url: https://raw.githubusercontent.com/thunlp/OpenNE/7b86f4ca25fca3f441f593335fa57dc7dffb3b29/data/wiki/Wiki_edgelist.txt
      sha256: 72fccd28e5a927a752b6fbf38c971884b0a783dd124c5e8e2c9e27ac7bdd84f5
    truth:
      url: https://raw.githubusercontent.com/thunlp/OpenNE/7b86f4ca25fca3f441f593335fa57dc7dffb3b29/data/wiki/Wiki_category.txt
      sha256: 600541ba4563097b1e1796b6b0ffa110f17a0e71b1ac7e5c66dc11c512077774
    options: {truth_format: labels}
  blogcatalog:
    nodes: 10312
    edges: 333983
    communities: 39
    credit: Tang, Liu 2009
    licence: none stated
    graph:
      url: http://leitang.net/code/social-dimension/data/blogcatalog.mat
      copies:
        - url: https://raw.githubusercontent.com/phanein/deepwalk/6e6dff245e4692e9bea47e9017c1034e51afbf29/example_graphs/blogcatalog.mat
          sha256: d4f4fb89ce1ccd4b7e2a183386c000773cc9362cc61f1be5b246a6d9c259da8f
    options: {member: network, truth_attribute: group}
  yeast-collins:  # The complexes are cut to the graph's proteins.
    nodes: 1622
    edges: 9074
    communities: 294
    credit: Collins et al. 2007, through ClusterONE; complexes by Pu et al. 2009
    licence: none stated
    graph:
      url: http://www.paccanarolab.org/static_content/clusterone/cl1_datasets.zip
      member: collins2007.txt
      unpacked: collins2007.txt
      copies:
        - url: https://raw.githubusercontent.com/Cecca/ugraph/c80f784ce4b8b2eef3b2406eeb8b75f4c6ac687a/Reproducibility/Data/proteins/collins2007.txt
          sha256: e4a72b2a3d0c63cf7095de6938ab798e9aeb4f3d02a9e0495b61341465e855a1
    truth:
      url: http://wodaklab.org/cyc2008/resources/CYC2008_complex.tab
      copies:
        - url: https://raw.githubusercontent.com/YSHebron/scl-bioinfo/c7fed437078577c06ecc7c1e8570930c215c4717/data/CYC2008/CYC2008_complex.tab.txt
          sha256: cdd17db9c04f969d3e16259e573415d7f7433e6acb42ee8067864813b61ffbd6
    options: {truth_attribute: Complex, ignore_unknown_nodes: true}
  youtube-sample:  # A renumbered sample of SNAP's com-youtube.
    nodes: 4890
    edges: 20787
    communities: 95
    credit: Yang, Leskovec 2012; sample from CommunityGAN
    licence: none stated
    graph:
      url: https://raw.githubusercontent.com/SamJia/CommunityGAN/e5e0c88046344bc3a8b5c09c4f88595c199f587f/data/community_detection/com-youtube_train.txt
      sha256: 80aa94b328dfe6f2de2fa0c858d12984e9add8c80fadf52c0d080b7e788171e8
    truth:
      url: https://raw.githubusercontent.com/SamJia/CommunityGAN/e5e0c88046344bc3a8b5c09c4f88595c199f587f/data/community_detection/com-youtube.sampled.cmty.txt
      sha256: d739d917015ae3fe5ad8845cae56d3e751b6d98c427a44d3ce07957089a76b8c
    options: {truth_format: communities}
