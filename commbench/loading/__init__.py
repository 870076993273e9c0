"""From a name, path, URL or `lfr:...` to a stored graph: catalog, downloads, generator and store."""
