# What has changed on purpose since this release. docs/compatibility.md says what may stand here.

# By algorithm, the parameters that bring back the release's results, such as `plpac: {inflation: 2}`.
old_defaults:
  plpac: {similarity: jaccard, weights: false}
  dicca: {refine_by: attraction}
  pdicca: {refine_by: attraction}

# Fields of the DAG `benchmark` that now start empty, which stands for the release's default.
emptied_fields: [algorithms, clusters, workers, repeats]

# Arguments whose default is now None. It stands for the release's default in every call that the release took.
emptied_arguments: {commbench.detect: workers}

# Names in public modules that the release's docs never offered, and that were free to move.
never_documented:
  # How a trial places, counts and publishes, and how a cluster reads files: no algorithm calls these.
  - commbench.engines.protocol.ByteRange*
  - commbench.engines.protocol.Usage*
  - commbench.engines.protocol.join_blocks
  - commbench.engines.protocol.Engine.has_file_system
  - commbench.engines.protocol.Engine.list_files
  - commbench.engines.protocol.Engine.load
  - commbench.engines.protocol.Engine.place_blocks
  - commbench.engines.protocol.Engine.place_graph
  - commbench.engines.protocol.Engine.publish
  - commbench.engines.protocol.Engine.rehearsal
  - commbench.engines.protocol.Engine.replicate
  - commbench.engines.protocol.Engine.scan
  - commbench.engines.protocol.Engine.settled
  - commbench.engines.protocol.Engine.trial
