"""Reading an edge list on a Hadoop file system with the workers of a cluster."""
