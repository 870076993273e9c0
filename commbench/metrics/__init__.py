"""Accuracy and quality scores."""
