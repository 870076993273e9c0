import pytest

from commbench.engines.profiles import Profile, find_profile, master_addresses
from commbench.engines.start import open_engine
from commbench.errors import EngineError, InputError


def test_the_users_entry_replaces_the_shipped_one(home):
    home.mkdir()
    (home / "clusters.yaml").write_text(
        "spark-standalone: {engine: spark-standalone, master: 'spark://a:7077', conf: {spark.x: true}}"
    )
    profile = find_profile("spark-standalone")
    assert profile.remote and profile.cores_here(8) == 0
    assert profile.settings == {"spark.x": "true"}


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("engine: spark-standalone\n  master: host:7077", "expected spark://HOST:PORT"),
        ("engine: spark-standalone\n  master: spark://host:70777", "expected spark://HOST:PORT"),
        ("engine: yarn\n  master: spark://host:7077", "`master` is for spark-standalone"),
        ("engine: mapreduce\n  cores: 2", "`cores` is for"),
        ("engine: yarn\n  memory: 4 GB", "memory"),
    ],
)
def test_a_mistake_is_named_with_its_line(home, entry, cause):
    home.mkdir()
    (home / "clusters.yaml").write_text(f"mine:\n  {entry}\n")
    with pytest.raises(InputError, match=f"clusters.yaml, line 3.*{cause}"):
        find_profile("mine")


def test_standby_masters():
    assert master_addresses("spark://a.example:7077,[::1]:7078") == [("a.example", 7077), ("[::1]", 7078)]


def test_hadoop_is_embedded_unless_it_is_configured(monkeypatch, tmp_path):
    profile = Profile(engine="yarn", cores=2)
    monkeypatch.delenv("HADOOP_CONF_DIR", raising=False)
    assert not profile.remote and profile.cores_here(3) == 6
    monkeypatch.setenv("HADOOP_CONF_DIR", str(tmp_path))
    assert profile.remote
    with pytest.raises(EngineError, match=r"it has no core-site\.xml"), open_engine(profile, 1):
        pass
