"""Starting the engine that a profile describes. Each is imported late, since PySpark is slow to load."""

from contextlib import AbstractContextManager

from commbench.engines.backend import Backend
from commbench.engines.local import local_engine
from commbench.engines.profiles import Profile
from commbench.support.secrets import public_conf


def open_engine(profile: Profile, workers: int) -> AbstractContextManager[Backend]:
    """Start the engine on entering; leaving stops everything that it started."""
    public_conf(profile.conf)  # so that no error quotes its secrets
    if profile.engine == "local":
        return local_engine(workers)
    if profile.engine == "spark-local":
        from commbench.engines.spark.session import spark_local_engine

        return spark_local_engine(profile, workers)
    if profile.engine == "spark-standalone":
        from commbench.engines.spark.standalone import standalone_engine

        return standalone_engine(profile, workers)
    if profile.engine == "yarn":
        from commbench.engines.spark.yarn import yarn_engine

        return yarn_engine(profile, workers)
    from commbench.engines.mapreduce.engine import mapreduce_engine

    return mapreduce_engine(profile, workers)
