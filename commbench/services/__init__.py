"""Airflow and the MLflow server as processes, and what the DAGs need that works without Airflow."""
