"""The examples of a release's docs still work. A command line's test id says how far it is taken:

run      as it stands
local    parsed as it stands, then run with `--cluster local`; test_stored.py has the one start of Spark
planned  with `--dry-run`: a suite takes minutes or hours
parsed   it needs a server, a file of the checkout, or a value in place of GRAPH or RUN
named    the docs only name the command
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
import yaml

from .release import for_each
from .using import answer, command, communities_in, fingerprint

pytestmark = pytest.mark.usefixtures("folder")

PUBLIC_GRAPHS = re.compile(r"\b(polbooks|football)\b")

# The same as saving the file in algorithms/, without writing to the checkout.
WITH_PLUG_IN = """
import runpy, commbench.algorithms
commbench.algorithms.__path__.append("dropped")
runpy.run_module("commbench", run_name="__main__")
"""


def arguments_of(line):
    """What follows `commbench`, or None for another program's line."""
    words = shlex.split(line.removeprefix("$ "), comments=True)
    return shlex.join(words[1:]) if words and Path(words[0]).name == "commbench" else None


def extent(line):
    if line in ("run", "info", "update", "detect", "score", "generate"):
        return "named"
    if re.search(r"^up\b|^report\b.+|^run \S+/|\b[A-Z]{3,}\b|://", line):
        return "parsed"
    if "--cluster" in line:
        return "local"
    return "planned" if line.startswith("run ") and "--dry-run" not in line else "run"


def assert_parses(line):
    # The parser reports unknown arguments last and all together, and nothing runs.
    assert command(f"{line} --no-such-flag").err.endswith("unrecognized arguments: --no-such-flag\n")


def check(line, code=0):
    how = extent(line)
    if how in ("parsed", "local"):
        assert_parses(line)
    if how != "parsed":
        more = {"run": "", "local": "--cluster local", "planned": "--dry-run", "named": "--help"}[how]
        outcome = command(f"{line} {more}")
        assert outcome.code == code, f"commbench {line}: {outcome.err}"
        if output := re.search(r"--output (\S+)", line):
            assert Path(output[1]).stat().st_size


def lines_in(block):
    return [line for line in map(arguments_of, block.splitlines()) if line is not None]


def by_page(release, kind):
    return [(page, block) for page, blocks in release.examples[kind].items() for block in blocks]


def uses_plug_in(release, text):
    return f"--algorithm {release.examples['plug_in']['name']}" in text


@for_each(
    "example",
    lambda release: [each for each in by_page(release, "shell") if not uses_plug_in(release, each[1])],
    lambda example: f"{example[0]}-{'+'.join(map(extent, lines_in(example[1])))}",
)
def test_a_shell_example(release, example, request):
    page, block = example
    if PUBLIC_GRAPHS.search(block):
        request.getfixturevalue("shared_data")
    shutil.copy("friends.csv", "edges.csv")
    for suite in release.examples["suites"].get(page, [])[:1]:
        Path("mine.yaml").write_text(suite)
    shows_an_error = "\ncommbench: " in block
    for line in block.splitlines():
        if line.startswith("printf "):
            subprocess.run(["bash", "-c", line], check=True)
        elif arguments := arguments_of(line):
            check(arguments, code=2 if shows_an_error else 0)


@for_each(
    "line",
    lambda release: sorted({arguments_of(line) for _, line in by_page(release, "mentioned")}),
    lambda line: f"{extent(line)}-{line}",
)
def test_a_command_line_in_the_text(line):
    check(line)


@for_each("example", lambda release: by_page(release, "python"), lambda example: example[0])
def test_a_python_example(example):
    names = {}
    exec(example[1], names)
    assert not [value.failed for value in names.values() if getattr(value, "failed", None)]


def test_the_plug_in_example_as_a_dropped_file(release):
    """Its command line is taken as far as `local`, and then shown a graph of several components."""
    plug_in = release.examples["plug_in"]
    Path("dropped").mkdir()
    Path("dropped", f"{plug_in['name']}.py").write_text(plug_in["code"])
    graph = nx.gnm_random_graph(60, 50, seed=1)
    graph.remove_nodes_from(list(nx.isolates(graph)))
    nx.write_edgelist(graph, "pieces.txt", data=False)
    [line] = [
        line
        for _, block in by_page(release, "shell")
        for line in lines_in(block)
        if uses_plug_in(release, line)
    ]
    assert_parses(line)
    line = f"{line.replace('karate', 'pieces.txt')} --cluster local --output found.tsv"
    subprocess.run([sys.executable, "-P", "-c", WITH_PLUG_IN, *shlex.split(line)], check=True)
    assert fingerprint(communities_in("found.tsv")) == fingerprint(nx.connected_components(graph))


@for_each("example", lambda release: by_page(release, "suites"), lambda example: f"{example[0]}-planned")
def test_a_suite_example(release, example):
    """Where it shows only some keys, it gets the others, and the profile on its page."""
    page, block = example
    Path("home/clusters.yaml").write_text("".join(release.examples["clusters"].get(page, [])))
    needed = {"datasets": "karate", "algorithms": "lpa"}
    more = "".join(f"{key}: {value}\n" for key, value in needed.items() if key not in yaml.safe_load(block))
    Path("mine.yaml").write_text(block + more)
    assert answer("run mine.yaml --dry-run")["trials"]


@for_each("example", lambda release: by_page(release, "clusters"), lambda example: f"{example[0]}-listed")
def test_a_cluster_profile_example(example):
    Path("home/clusters.yaml").write_text(example[1])
    engines = {row["name"]: row["engine"] for row in answer("list clusters")["clusters"]}
    assert {
        name: profile["engine"] for name, profile in yaml.safe_load(example[1]).items()
    }.items() <= engines.items()


@for_each("example", lambda release: by_page(release, "catalogs"), lambda example: f"{example[0]}-listed")
def test_a_catalog_example(example):
    Path("home/datasets").mkdir()
    Path("home/datasets/mine.yaml").write_text(example[1])
    assert set(yaml.safe_load(example[1])["graphs"]) <= {
        row["name"] for row in answer("list datasets")["datasets"]
    }
