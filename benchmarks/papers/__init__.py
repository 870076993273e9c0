"""The papers' claims, judged on runs of their suites. `python -m benchmarks.papers` writes docs/papers.md."""
