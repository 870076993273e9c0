"""A file per format that is text with nested blocks: brackets, XML or JSON."""
