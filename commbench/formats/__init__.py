"""Readers and writers of users' files. They see bytes and paths, never the network or the store.

A format is one file in `text/`, `nested/` or `binary/`, and one entry in `registry.py`.
"""
