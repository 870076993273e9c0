"""Graph and communities types, readers, fetching, LFR and the store."""
