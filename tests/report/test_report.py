import re
import shutil
import subprocess
import sys
from itertools import product
from xml.etree import ElementTree

import pytest
from playwright.sync_api import sync_playwright

import commbench
from commbench.report import write_report
from commbench.report.plain_text import run_lines
from commbench.report.plots.scaling import _size_series
from commbench.results.records import runs_folder
from commbench.verdicts.run import judge

AWKWARD = '_<img src=x onerror=alert(1)> $\\frac$ & "図"\x07'


def sections(page):
    return re.findall(r'<section id="([\w-]+)"', page.read_text())


def texts(svg):
    return " ".join(text.text or "" for text in ElementTree.parse(svg).findall(".//{*}text"))


@pytest.fixture
def every_section(trial, record):
    """Made-up results for all plots but the drawings, with an awkward name wherever a user gives one."""
    trials, graphs = [], {}
    for n, mu, variant, workers in product((1000, 9000), (0.1, 0.5), (AWKWARD, "plain"), (1, 2)):
        name = f"{AWKWARD} {n} {mu}"
        lfr = {"n": n, "mu": mu, "k": 10, "minc": 5, "maxc": 50}
        graphs[name] = {"nodes": n, "edges": 5 * n, "lfr": lfr}
        times = [n / workers / 1000, n / workers / 990]
        given = {"cluster": AWKWARD, "workers": workers, "metrics": {"nmi": 1 - mu}, "flags": ["disturbed"]}
        trials += [trial(variant, times, dataset=name, **given)] if n == 1000 or mu == 0.1 else []
    seconds = {"update_seconds": 0.1, "recompute_seconds": 2.0}
    series = {name: [value / 2] * 2 for name, value in seconds.items()}
    trials += [
        trial("dynamic", [1.0], replay=2, updates=seconds | {"founded": 7}, series=series),
        trial("near", [1.0], kind="local", sources=[AWKWARD], metrics={"f1": 0.5, "f1_hub": 0.7}),
        trial(AWKWARD, error=AWKWARD),
    ]
    links = {"Airflow": "http://127.0.0.1:1/run", "Script": "javascript:alert(1)"}
    return record(trials, graphs, suite=AWKWARD, description=AWKWARD, links=links)


def test_in_a_browser(every_section, tmp_path, unavailable):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        unavailable("needs Chromium")
    report = write_report(every_section, tmp_path)
    plots = ["accuracy-time", "speedup", "efficiency", "accuracy-mu", "time-size", "phases", "replay"]
    plots += ["source-classes"]
    assert sections(report) == ["answer", "leaderboard", "updates", *plots, "failures", "rules", "machine"]
    assert AWKWARD[:-1] in texts(report.parent / "plots" / "speedup.svg")
    with sync_playwright() as playwright:
        page, problems, requests = playwright.chromium.launch(executable_path=chromium).new_page(), [], []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda problem: problems.append(problem))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(report.as_uri(), timeout=120_000)
        assert page.text_content("h1") == page.text_content(".failure pre") == AWKWARD
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * len(
            plots
        )
        assert page.locator("header a").all_text_contents() == ["Open in Airflow", "trials.csv"]
        tables = [link.get_attribute("href") for link in page.locator("footer a").all()]
        assert len(tables) == 4 and all((report.parent / name).is_file() for name in tables)
        page.set_viewport_size({"width": 500, "height": 800})
        overflow = "boxes => boxes.map(box => box.scrollWidth - box.clientWidth)"
        assert set(page.locator("html, #answer .scroll, #leaderboard .scroll").evaluate_all(overflow)) == {0}
    assert problems == []
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]


def test_a_real_run(home):
    suite = {"datasets": "karate", "algorithms": ["lpa"], "repeats": 1, "metrics": "nmi", "louvain": False}
    record = commbench.run(suite, quiet=True)
    folder = runs_folder() / record.run_id
    report = folder / "report" / "report.html"
    assert sections(report) == ["answer", "leaderboard", "phases", "drawings", "rules", "machine"]
    assert f"{record.trials[0].metrics['nmi']:.3f}" in report.read_text()
    assert "ground truth" in texts(report.parent / "plots" / "drawings.svg")

    shutil.rmtree(folder / "communities")
    assert "drawings" not in sections(write_report(record, folder))
    assert [plot.name for plot in (report.parent / "plots").iterdir()] == ["phases.svg"]


def test_too_few_repeats_and_a_slowdown_are_called_so(trial, record, tmp_path):
    trials = [trial("a", [0.0070, 0.0083]), trial("b", [0.021, 0.036])]
    trials += [
        trial("c", [t, t * 1.02, t * 0.99], dataset="other", workers=n) for n, t in ((1, 0.29), (2, 1))
    ]
    page = write_report(record(trials), tmp_path).read_text()
    assert "too few repeats to tell it from b (28.5 ms)" in page and 'class="winner"' not in page
    assert "2 workers are slower than 1 (0.29x)" in page


def test_without_truth_nothing_is_called_accurate(trial, record, tmp_path):
    trials = [
        trial(name, [1.0], metrics={"modularity": q}, uses_seed=False) for name, q in (("a", 0.6), ("b", 0.4))
    ]
    run = record(trials, {"graph": {"has_truth": False}})
    page = write_report(run, tmp_path).read_text()
    assert "Most accurate" not in page and "Accuracy against" not in page and "it is not accuracy" in page
    assert "  Highest modularity: a (modularity 0.600)." in run_lines(judge(run))


def test_an_algorithm_is_drawn_only_where_it_ran(trial, record):
    graphs = {str(n): {"nodes": n, "edges": n, "source": "one"} for n in (10, 100)}
    trials = [trial("lpa", [1.0], dataset=name, cluster="spark-local") for name in graphs]
    trials += [trial("louvain", [1.0], dataset=name, single_machine=True) for name in graphs]
    panels = _size_series(judge(record(trials, graphs)).boards)
    drawn = {panel.title: {entry.variant for _, entry in panel.points} for panel in panels}
    assert drawn == {"one\nsingle machine": {"louvain"}, "one\nspark-local x1": {"lpa"}}


def test_five_graphs_bring_the_ranks(trial, record, tmp_path):
    scores = {"a": 0.9, "b": 0.5, AWKWARD: 0.1}
    trials = [
        trial(name, [1.0], dataset=graph, metrics={"ami": scores[name]})
        for graph in "vwxyz"
        for name in scores
    ]
    report = write_report(record([*trials, *(trial("d", dataset=graph) for graph in "vwxyz")]), tmp_path)
    assert "a has the best mean rank, 1.0. It cannot be told from b (2.0)" in report.read_text()
    assert "critical difference: 1.95" in texts(report.parent / "plots" / "ranks.svg")


def test_everything_failed(trial, record, tmp_path):
    report = write_report(record([trial("a"), trial("b")], {}).model_copy(update={"datasets": {}}), tmp_path)
    assert sections(report) == ["failures", "machine"]
    assert report.read_text().count("broke") == 1


def test_importing_is_light():
    check = (
        "import sys, commbench.report.leaderboard; print({'matplotlib', 'pyarrow', 'scipy'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "set()"
