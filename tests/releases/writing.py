"""The half of the recorder that runs on the release's code, in the folder that will be packed."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import chdir, contextmanager
from pathlib import Path
from unittest.mock import patch

import commbench

from . import contract
from .archive import PLACEHOLDER
from .examples import install_plug_in
from .using import COMMBENCH, answer, communities_in, fingerprint, logged, mlflow_client

HOME = Path("home").resolve()
MADE = "made/edges.txt --truth made/communities.txt"
GRAPHS = [
    "karate",
    "friends.csv --truth groups.csv",
    MADE,
    "lfr:n=120,k=8,maxk=20,minc=15,maxc=40,on=20,om=2",
]


def main(recorded):
    assert Path(commbench.__file__).parents[1] == Path(__file__).parents[1], "this is not the release's code"
    examples = json.loads((recorded / "examples.json").read_text())
    _write_inputs(examples["plug_in"]["name"])
    stored = {"graphs": {graph: answer(f"info {graph}") for graph in GRAPHS}, "states": _states()}
    stored |= {"runs": _runs(examples["plug_in"]), "mlflow": _mlflow()}
    with _in_a_copy():
        offered = _offered(examples)
    for name, content in {"stored": stored, "contract": offered}.items():
        text = _json(content).replace(str(Path.cwd()), PLACEHOLDER)
        (recorded / f"{name}.json").write_text(text + "\n")


def _write_inputs(plug_in):
    suite = Path("whole.yaml")
    suite.write_text(suite.read_text().replace("PLUG_IN", plug_in))
    answer("generate lfr:n=200,k=12,maxk=25,minc=15,maxc=40,mu=0.3,seed=1 --output made")
    answer(f"detect {MADE} --algorithm leiden --output partition.tsv")
    answer(f"detect {MADE} --algorithm cpm --param k=4 --output cover.tsv")
    answer(f"detect {MADE} --algorithm lcd-mc --source sample:10 --output local.tsv")
    Path("events.txt").write_text("+ 0 34\n+ 1 34\n+ 2 34\n- 24 25\n")
    edges = [line.split() for line in Path("made/edges.txt").read_text().splitlines()]
    removed = [f"- {u} {v}\n" for u, v in edges[::12]]
    added = [f"+ {u} {v}\n" for (_, u), (_, v) in zip(edges[::5], edges[1::5], strict=False) if u != v]
    Path("made/events.txt").write_text("".join(removed + added))
    Path("friends-events.txt").write_text("- Ann Bob\n+ Hal Eve\n+ Hal Fay\n+ Hal Gus\n")


def _states():
    """Saved states, each with the outcome of its next update."""
    states = {}
    for name, graph, events in (
        ("made", MADE, "made/events.txt"),
        ("friends", GRAPHS[1], "friends-events.txt"),
    ):
        for k in (3, 4):
            state = f"states/{name}-k{k}"
            answer(f"detect {graph} --algorithm cpm --param k={k} --state {state}")
            with _in_a_copy():
                update = answer(f"update {state} {events} --output updated.tsv")
                states[state] = {
                    "events": events,
                    "answer": {key: update[key] for key in ("communities", "changes", "metrics")},
                    "communities": fingerprint(communities_in("updated.tsv")),
                }
    return states


def _runs(plug_in):
    failed = answer("run failing.yaml", code=1)
    killed = _interrupted("run failing.yaml --fresh")
    with tempfile.TemporaryDirectory() as folder:
        path = f"{os.environ['PYTHONPATH']}:{install_plug_in(plug_in, Path(folder))}"
        run = [*COMMBENCH, "run", "whole.yaml", "--json"]
        finished = json.loads(subprocess.check_output(run, env=os.environ | {"PYTHONPATH": path}))
    for logs in HOME.glob("runs/*/logs"):  # Spark's name the host, and nothing reads them
        shutil.rmtree(logs)
    return {"finished": finished, "failed": failed, "killed": killed}


def _interrupted(line):
    """Press Ctrl-C once a trial has finished."""
    earlier = set(HOME.glob("runs/*/trials/*.json"))
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would pass on ignoring it

    def finished():
        trials = {
            path: json.loads(path.read_text())
            for path in set(HOME.glob("runs/*/trials/[!.]*.json")) - earlier
        }
        return {path: trial for path, trial in trials.items() if trial["status"] == "finished"}

    with subprocess.Popen([*COMMBENCH, *line.split()]) as run:
        while run.poll() is None and not finished():
            time.sleep(0.005)
        run.send_signal(signal.SIGINT)
    assert run.returncode == 130
    return {"run_id": next(iter(finished())).parents[1].name, "trials": list(finished().values())}


def _mlflow():
    client = mlflow_client(HOME)
    runs = client.search_runs([client.get_experiment_by_name("commbench").experiment_id])
    return {run.info.run_id: logged(HOME, run.info.run_id) for run in runs}


def _offered(examples):
    algorithms = contract.algorithms()
    for name, text in examples["shipped_suites"].items():
        Path(name).write_text(text)
    return {
        "flags": contract.flags(),
        "listed_names": contract.listed_names(),
        "json_keys": contract.json_keys(),
        "scores": contract.scores(),
        "plans": {name: contract.planned(name) for name in ("every-key.yaml", *examples["shipped_suites"])},
        "dags": contract.dags(),
        "python": contract.python_names(imported_too=False),
        "algorithms": algorithms,
        "communities": {
            name: contract.communities(name, each["kind"], {})
            for name, each in algorithms.items()
            if ":" not in name
        },
    }


@contextmanager
def _in_a_copy():
    """For work that must leave nothing among the stored files."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(".", Path(scratch, "copy"), ignore=shutil.ignore_patterns("home"))
        with chdir(copy), patch.dict(os.environ, COMMBENCH_HOME=str(copy / "home")):
            yield


def _json(value, depth=0):
    """JSON with a line for each entry of the first two levels."""
    if depth == 2:
        return json.dumps(value, ensure_ascii=False)
    lines = (f"{' ' * (depth + 1)}{json.dumps(key)}: {_json(item, depth + 1)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{' ' * depth}}}"


if __name__ == "__main__":
    main(Path(sys.argv[1]))
