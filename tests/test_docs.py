"""The docs' links lead somewhere, and their examples of code and suites work."""

import re
from pathlib import Path

import networkx as nx
import pytest

from commbench.bench.planning.planner import make_plan
from commbench.detection.execution import execute
from commbench.engines.local import local_engine

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)[1]


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_example_suite_plans(tmp_path):
    (tmp_path / "mine.yaml").write_text(example("suites.md", "yaml"))
    assert len(make_plan(tmp_path / "mine.yaml").trials) == 3 * (1 + 2 * 4)


def test_the_example_algorithm_finds_components(tmp_path, monkeypatch, as_graph):
    (tmp_path / "documented.py").write_text(example("adding-an-algorithm.md", "python"))
    monkeypatch.syspath_prepend(tmp_path)
    from documented import Components

    graph = nx.gnm_random_graph(60, 50, seed=1)
    with local_engine(3) as engine:
        found = execute(Components(), as_graph(graph), engine).result
    assert set(map(frozenset, found)) == set(map(frozenset, nx.connected_components(graph)))
