# From networkx, so they need no network.
version: 1
graphs:
  karate:
    nodes: 34
    edges: 78
    communities: 2
    credit: Zachary 1977
    builtin: karate
    options: {truth_attribute: faction, weight: none}
  lesmis:
    nodes: 77
    edges: 254
    credit: Knuth 1993
    builtin: lesmis
