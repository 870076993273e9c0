# Face-to-face contacts from SocioPatterns. A pair's weight is its number of 20-second contacts.
# A checksum is that of the copy, so it is not asked of the publisher's file; the counts guard both.
version: 1
graphs:
  sp-primary-school:
    nodes: 242
    edges: 8317
    communities: 11
    credit: "Stehle et al. 2011; BMC Infectious Diseases 14:695, 2014; SocioPatterns"
    licence: CC BY-NC-SA 3.0
    graph:
      url: https://sociopatterns.org/assets/data/primaryschool.csv.gz
      copies:
        - url: https://raw.githubusercontent.com/SocioPatterns/sociopatterns.github.io/2056f9797d6f48b74c8c57d2738f5712125c135a/assets/data/primaryschool.csv.gz
          sha256: 5c93d9f5a61ad44b3c90fb5146d42345ae86dd44d77bc5da2461989d3d547fc9
    truth:
      url: https://sociopatterns.org/assets/data/primaryschool_metadata.txt
      copies:
        - url: https://raw.githubusercontent.com/SocioPatterns/sociopatterns.github.io/2056f9797d6f48b74c8c57d2738f5712125c135a/assets/data/primaryschool_metadata.txt
          sha256: 92844d1206ba38825d6ca801563cfc5c0f1c993f3efd012012c21aceaeff4329
    options: {source_column: 2, target_column: 3, time: 1, weight: none, repeated_edges: sum, truth_attribute: 2}
  sp-high-school-2013:  # Two listed pupils have no contact.
    nodes: 327
    edges: 5818
    communities: 9
    credit: Mastrandrea, Fournet, Barrat 2015; SocioPatterns
    licence: CC BY-NC-SA 3.0
    graph:
      url: https://sociopatterns.org/assets/data/HighSchool2013_proximity_net.csv.gz
      copies:
        - url: https://raw.githubusercontent.com/SocioPatterns/sociopatterns.github.io/2056f9797d6f48b74c8c57d2738f5712125c135a/assets/data/HighSchool2013_proximity_net.csv.gz
          sha256: ecf4a90312c8d72057f72e936c366b470e63876da7db846300044795f045e2ea
    truth:
      url: https://sociopatterns.org/assets/data/HighSchool2013_metadata.txt
      copies:
        - url: https://raw.githubusercontent.com/SocioPatterns/sociopatterns.github.io/2056f9797d6f48b74c8c57d2738f5712125c135a/assets/data/HighSchool2013_metadata.txt
          sha256: b960986186214d2dede8496a6d5c270805d150b88a0b76419815f1b5ccca4dd8
    options: {source_column: 2, target_column: 3, time: 1, weight: none, repeated_edges: sum, truth_attribute: 2, ignore_unknown_nodes: true}
  sp-workplace-2013:
    nodes: 92
    edges: 755
    communities: 5
    credit: Genois et al. 2015; SocioPatterns
    licence: CC0 1.0
    graph:
      url: https://sociopatterns.org/assets/data/workplace_InVS_tij.dat.zip
      copies:
        - url: https://raw.githubusercontent.com/SocioPatterns/sociopatterns.github.io/2056f9797d6f48b74c8c57d2738f5712125c135a/assets/data/workplace_InVS_tij.dat.zip
          sha256: bf818f7e819864e134c90ed82f2cda6ca9d9548d43fe4d05002ac068c91258c0
    truth:
      url: https://sociopatterns.org/assets/data/workplace_InVS_metadata.txt
      copies:
        - url: https://raw.githubusercontent.com/SocioPatterns/sociopatterns.github.io/2056f9797d6f48b74c8c57d2738f5712125c135a/assets/data/workplace_InVS_metadata.txt
          sha256: 4a62b35fa54376b29425731e1a13e73138f09e3c8ff6b04823103e20a99af8f0
    options: {source_column: 2, target_column: 3, time: 1, weight: none, repeated_edges: sum, truth_attribute: 2}
