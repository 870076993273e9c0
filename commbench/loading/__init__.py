"""From a name, path, URL or `lfr:...` to a stored graph: the catalog, downloads, the generator and the store."""
