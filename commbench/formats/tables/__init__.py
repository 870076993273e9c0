"""Text tables as people save them: their separators, headers, columns and values."""
