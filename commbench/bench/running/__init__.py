"""Timing trials in child processes, so that none can harm another and a run can resume."""
