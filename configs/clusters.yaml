# Cluster profiles. Entries in $COMMBENCH_HOME/clusters.yaml add to these or replace them.
# The keys are explained in docs/clusters/README.md.
local:
  engine: local
  description: Threads in one process; needs no Java
spark-local:
  engine: spark-local
  description: Spark in local mode, one task slot per worker
  memory: 4g
spark-standalone:
  engine: spark-standalone
  description: A Spark master and one executor process per worker; embedded unless `master` is set
yarn:
  engine: yarn
  description: Spark on Hadoop YARN, with data on HDFS; embedded unless HADOOP_CONF_DIR is set
mapreduce:
  engine: mapreduce
  description: Hadoop MapReduce jobs on YARN and HDFS; embedded unless HADOOP_CONF_DIR is set
