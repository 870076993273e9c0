"""Truth and results: what their readers share, how ids meet a graph, and what commbench writes."""
