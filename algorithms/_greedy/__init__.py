"""The expansion core of the algorithms that grow a community from each source, one node at a time."""
