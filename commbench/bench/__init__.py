"""Suites: their schema, planning, running and evaluation."""
