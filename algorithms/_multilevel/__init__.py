"""What `plouvain` and `pleiden` share: move nodes, contract the graph, and repeat on the smaller one."""
