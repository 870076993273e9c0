"""Atomic files, processes, settings, text and YAML. Nothing here knows of graphs."""
