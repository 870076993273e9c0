"""What results say: rankings, speedups and regressions. Pure functions, which read and draw nothing."""
