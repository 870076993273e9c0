"""The `mapreduce` engine."""
