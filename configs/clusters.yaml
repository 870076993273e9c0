# Cluster profiles. Entries in $COMMBENCH_HOME/clusters.yaml add to these or replace them.
local:
  engine: local
  description: Threads in one process; needs no Java
spark-local:
  engine: spark-local
  description: Spark in local mode, one task slot per worker
