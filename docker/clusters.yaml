# The compose stack's profiles, over those of configs/clusters.yaml.
spark-standalone:
  engine: spark-standalone
  description: The Spark master and workers of the compose stack
  master: spark://spark-master:7077
  python: /opt/venv/bin/python
