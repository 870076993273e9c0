"""Files of edge events, which `update` applies."""
