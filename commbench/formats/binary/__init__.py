"""A file per format that is not text. A library parses each, within our limits."""
