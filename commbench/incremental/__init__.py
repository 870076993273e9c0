"""Following a graph that changes: saved states, edge events, and what an algorithm provides for them."""
