"""Readers and writers of users' files. They see bytes and paths, never the network or the store."""
