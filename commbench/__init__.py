"""Benchmark community detection."""
