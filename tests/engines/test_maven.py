import hashlib

import pytest

from commbench.engines.hadoop import maven
from commbench.errors import EngineError

CONTENT = b"a jar"
CHECKSUM = hashlib.sha256(CONTENT).hexdigest()


@pytest.fixture(autouse=True)
def user_with_a_mirror_and_no_maven(java, home, tmp_path, monkeypatch):
    (folder := tmp_path / "mirror/org/example/thing/1.0").mkdir(parents=True)
    (folder / "thing-1.0.jar").write_bytes(CONTENT)
    (tmp_path / ".m2").mkdir()
    (tmp_path / ".m2/settings.xml").write_text(
        '<settings xmlns="http://maven.apache.org/SETTINGS/1.2.0"><mirrors><mirror>'
        f"<mirrorOf>*</mirrorOf><url>{(tmp_path / 'mirror').as_uri()}</url></mirror></mirrors></settings>"
    )
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", f"-Duser.home={tmp_path}")
    monkeypatch.delenv("DEFAULT_ARTIFACT_REPOSITORY", raising=False)
    monkeypatch.setattr(maven, "_by_maven", maven._by_ivy)


def test_a_jar_comes_from_the_mirror(home):
    jar = maven.fetch_jar("org.example:thing:1.0", CHECKSUM)
    assert jar.read_bytes() == CONTENT and jar.is_relative_to(home)


def test_a_changed_jar_is_refused_and_not_kept(home):
    with pytest.raises(EngineError, match="SHA-256 differs"):
        maven.fetch_jar("org.example:thing:1.0", "0" * 64)
    assert not list(home.rglob("*.jar"))


def test_a_missing_jar_says_where_to_put_it():
    with pytest.raises(EngineError, match=r"cannot fetch org\.example:thing:2\.0.*jars/thing-2\.0\.jar"):
        maven.fetch_jar("org.example:thing:2.0", CHECKSUM)
