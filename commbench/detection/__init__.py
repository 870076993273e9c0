"""Running one algorithm once: finding it by name, and executing it on an engine with its phases timed."""
