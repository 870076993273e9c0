"""A file per format that holds a graph."""
