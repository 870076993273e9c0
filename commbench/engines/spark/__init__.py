"""The Spark engines."""
