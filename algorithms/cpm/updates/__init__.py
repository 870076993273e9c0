"""Keeping clique percolation up to date as edges come and go."""
