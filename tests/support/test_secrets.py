import pytest

from commbench import errors
from commbench.errors import CommbenchError, InputError, cause_of
from commbench.support.proxies import bypass_for_loopback
from commbench.support.secrets import public, public_conf, shareable, without_password
from commbench.support.validation import StrictModel

ADDRESSES = {
    "https://me:hunter2@host/g.txt": "https://host/g.txt",
    "HTTPS://hunter2@host:8443/g.txt": "HTTPS://host:8443/g.txt",
    "https://me:p@hunter2@host/g.txt": "https://host/g.txt",
    "https://me:a/hunter2#@host/g.txt": "https://host/g.txt",
    "https://me:hunter2's@[::1]:80/g.txt": "https://[::1]:80/g.txt",
    "https://host/g.txt?X-Amz-Signature=a/hunter2&mail=me@host": "https://host/g.txt",
    "https://host?hunter2": "https://host",
    "https://host/g.txt#hunter2": "https://host/g.txt",
    "postgresql+psycopg2://me:hunter2@db/mlflow": "postgresql+psycopg2://db/mlflow",
    "postgresql://db/mlflow?password=hunter2": "postgresql://db/mlflow",
    "s3a://id:a/hunter2@bucket/edges": "s3a://bucket/edges",
    "webhdfs://nn:9870/edges?delegation=hunter2": "webhdfs://nn:9870/edges",
}


@pytest.fixture(autouse=True)
def no_known_secrets(monkeypatch):
    monkeypatch.setattr(errors, "_secrets", set())


@pytest.mark.parametrize(("address", "shown"), ADDRESSES.items())
def test_an_address_loses_its_secrets_alone_and_in_a_message(address, shown):
    assert str(InputError(f"cannot read {address}: refused")) == f"cannot read {shown}: refused"
    assert cause_of(OSError(f"({address!r})")).count("hunter2") == 0
    assert public(address) == shown


@pytest.mark.parametrize(
    "text",
    [
        "https://host/@me/g.txt",
        "hdfs://nn:8020/part-0000?",
        "abfss://container@account.dfs.core.windows.net/edges",
        "spark://a:7077,b:7077",
        "sqlite:////data/me@work/mlflow.db",
        "/data/what?.txt",
        "lfr:n=1000,mu=0.3",
    ],
)
def test_what_holds_no_secret_stays(text):
    assert public(text) == str(CommbenchError(text)) == text


def test_a_secret_that_was_seen_is_struck_wherever_it_turns_up():
    public("https://me:hunter%202@host/g?format=edges&sig=abc%2Fdef")
    assert cause_of(ValueError("hunter 2 and abc/def, as edges")) == "ValueError: *** and ***, as edges"


def test_a_query_tells_graphs_apart_and_a_password_does_not():
    assert without_password("https://me:hunter2@host/g?id=1") == "https://host/g?id=1"


def test_conf_keeps_what_is_no_secret():
    harmless = {"spark.sql.shuffle.partitions": 8, "spark.security.credentials.hive.enabled": False}
    secret = {
        "spark.hadoop.fs.s3a.secret.key": "hunter2",
        "spark.hadoop.fs.azure.account.key.mine": "hunter2",
        "spark.executorEnv.DB_PASSWORD": 12345678,
        "spark.driver.extraJavaOptions": "-Xss4m -Djavax.net.ssl.keyStorePassword=hunter2",
        "spark.jars": "https://host/a.jar,https://me:hunter2@host/b.jar",
    }
    shown = shareable([{"conf": harmless | secret}])[0]["conf"]
    assert harmless.items() <= shown.items() and shown == public_conf(shown)
    assert shown["spark.driver.extraJavaOptions"].startswith("-Xss4m")
    assert "hunter2" not in str(shown) and "12345678" not in str(shown)


def test_a_refused_value_is_not_quoted_with_its_secret():
    class Entry(StrictModel):
        number: int = 0
        conf: dict[str, str] = {}

    for values in ({"number": f"https://me:hunter2{'x' * 90}@host"}, {"conf": {"password": ["hunter2"]}}):
        with pytest.raises(InputError) as raised:
            Entry.parse(values, "entry")
        assert "hunter2" not in str(raised.value)


def test_only_loopback_goes_past_the_proxy():
    assert bypass_for_loopback({}) == bypass_for_loopback({"http_proxy": "p", "no_proxy": "*"}) == {}
    added = bypass_for_loopback({"HTTP_PROXY": "p", "NO_PROXY": ".work"})
    assert added == dict.fromkeys(("no_proxy", "NO_PROXY"), ".work,127.0.0.1,localhost")
