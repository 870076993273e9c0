"""What the readers of graphs share, and the graphs that other libraries hold in memory."""
