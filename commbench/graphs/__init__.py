"""The types that everything else passes around: graphs, communities, and the arrays that they are made of."""
