"""This PySpark beside another Spark, the one that `make test` installs."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pyspark
import pytest

from commbench.engines import java as jvms
from commbench.engines.hadoop import embedded
from commbench.engines.keeper import keeper
from commbench.engines.profiles import Profile, find_profile
from commbench.engines.spark import standalone
from commbench.engines.start import open_engine
from commbench.errors import EngineError

pytestmark = pytest.mark.spark

OLDEST = Path(sys.prefix, "oldest-spark", "pyspark")


@pytest.fixture(autouse=True)
def oldest(java, unavailable):
    if not OLDEST.is_dir():
        unavailable("needs the PySpark 3.5 that `make test` installs")
    version = jvms.spark_version(OLDEST)
    assert version.startswith("3.5.") and not pyspark.__version__.startswith("3.5.")
    return version


@contextmanager
def master_of(home):
    with keeper() as kept:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(standalone, "spark_home", lambda: home)
            url = standalone.start_master(kept)
        yield url


def test_a_spark_home_of_another_version_is_passed_over(monkeypatch):
    monkeypatch.setenv("SPARK_HOME", str(OLDEST))
    with open_engine(find_profile("spark-local"), 1) as engine:
        assert engine.context.version == pyspark.__version__
        assert engine.collect(int, 7) == [7]
    assert os.environ["SPARK_HOME"] == str(OLDEST)


def test_a_spark_home_of_the_same_release_is_used(monkeypatch, tmp_path):
    own = jvms.spark_home()
    monkeypatch.setenv("SPARK_HOME", str(tmp_path))
    assert jvms.spark_home() == own
    (tmp_path / "jars").mkdir()
    (tmp_path / "jars" / f"spark-core_2.13-{pyspark.__version__.rpartition('.')[0]}.9-vendor-1.jar").touch()
    assert jvms.spark_home() == tmp_path


def test_an_older_cluster_is_refused_with_both_versions(oldest):
    both = f"runs Spark {oldest}, and this client {pyspark.__version__}; install pyspark=={oldest}"
    with master_of(OLDEST) as url, pytest.raises(EngineError, match=both):
        open_engine(Profile(engine="spark-standalone", master=url), 1).__enter__()


def test_a_newer_cluster_is_refused_with_both_versions(oldest, home):
    home.mkdir()
    with master_of(jvms.spark_home()) as url:
        (home / "clusters.yaml").write_text(f"lab: {{engine: spark-standalone, master: '{url}'}}")
        done = subprocess.run(
            [sys.executable, "-P", "-m", "commbench", "detect", "karate", "--algorithm=lpa", "--cluster=lab"],
            env=os.environ | {"PYTHONPATH": str(OLDEST.parent)},
            capture_output=True,
            text=True,
        )
    assert done.returncode == 1
    assert f"runs Spark {pyspark.__version__}, and this client {oldest}" in done.stderr


def test_the_embedded_hadoop_refuses_an_older_client(oldest, monkeypatch):
    for module in (jvms, embedded):
        monkeypatch.setattr(module, "spark_home", lambda: OLDEST)
    with pytest.raises(
        EngineError, match=f"Hadoop is 3.5.0, but Spark {oldest} has the client of Hadoop 3.3"
    ):
        open_engine(Profile(engine="yarn"), 1).__enter__()
