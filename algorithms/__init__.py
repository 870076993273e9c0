"""Community-detection algorithms: one file or small folder each, found by discovery."""
