"""A file per format that is text in lines."""
