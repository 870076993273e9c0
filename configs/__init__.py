"""Cluster profiles and suites that ship with commbench."""
