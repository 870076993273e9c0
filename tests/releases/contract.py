"""Describing the public contract of the commbench that is installed, as JSON."""

import ast
import inspect
import json
import os
import re
import subprocess
import sys
import tempfile
import typing
from importlib import import_module
from importlib.resources import files
from pathlib import Path

import commbench

from .using import answer, command, fingerprint, key_paths, trial_name

MODULES = ["algorithm", "errors", "jit", "demo", "engines.protocol", "graphs.arrays", "graphs.communities"]
LISTS = ["algorithms", "datasets", "suites", "clusters", "metrics"]

_DESCRIBE_DAGS = """
import json, sys
from airflow.dag_processing.dagbag import DagBag

def described(param):
    types = param.schema["type"]
    types = [types] if isinstance(types, str) else types
    return {"default": param.value, "types": dict.fromkeys(types, True)}

bag = DagBag(sys.argv[1])
assert not bag.import_errors, bag.import_errors
json.dump({
    name: {
        "tasks": dict.fromkeys(dag.task_ids, True),
        "params": {key: described(dag.params.get_param(key)) for key in dag.params},
    }
    for name, dag in bag.dags.items()
}, open(sys.argv[2], "w"))
"""


def present(names):
    """A set in the form that `lost` compares as one."""
    return dict.fromkeys(names, True)


def flags():
    commands = re.findall(r"^    ([\w-]+)", command("--help").out.partition("commands:")[2], re.MULTILINE)
    return {name: present(re.findall(r"\[?(--[\w-]+)", _usage(name))) for name in commands}


def _usage(name):
    return command(f"{name} --help").out.partition("\n\n")[0]


def listed_names():
    return {what: present(row["name"] for row in answer(f"list {what}")[what]) for what in LISTS}


def algorithms():
    return {
        row["name"]: {
            "kind": row["kind"],
            "defaults": {name: schema.get("default") for name, schema in row["parameters"].items()},
            "choices": {
                name: present(map(str, schema["enum"]))
                for name, schema in row["parameters"].items()
                if "enum" in schema
            },
        }
        for row in answer("list algorithms")["algorithms"]
    }


def communities(name, kind, params):
    """What an algorithm finds in two small graphs. The second was written by the release's generator."""
    sources = {"sources": "all"} if kind == "local" else {}
    return {
        f"{graph}, seed {seed}": _found(commbench.detect(graph, name, params, seed=seed, **sources))
        for graph, seed in (("karate", 0), ("made/edges.txt", 1))
    }


def _found(result):
    table = result.to_pandas()
    if "source" not in table:
        return fingerprint(result)
    return fingerprint([f"of {rows.source.iloc[0]}", *rows.node] for _, rows in table.groupby("community"))


def scores():
    """The scores of a partition, a cover and local communities that the release found."""
    graph = "made/edges.txt --truth made/communities.txt --louvain"
    files = ("partition.tsv", "cover.tsv", "local.tsv --local")
    return {file: answer(f"score {graph} {file}")["metrics"] for file in files}


def json_keys():
    lines = [
        "generate lfr:n=200,k=10,maxk=25,minc=15,maxc=40,mu=0.3 --output generated",
        "info friends.csv --truth groups.csv",
        "detect karate --algorithm cpm --state saved --output found.tsv --louvain",
        "detect karate --algorithm lcd-mc --source 0",
        "score karate found.tsv",
        "update saved events.txt",
        "run failing.yaml --dry-run",
        *(f"list {what}" for what in LISTS),
    ]
    # Why a score is absent, and the schema of a parameter, are data rather than keys.
    return {
        line: present(
            path for path in key_paths(answer(line)) if not re.search(r"(absent|parameters)\.", path)
        )
        for line in lines
    }


def planned(suite):
    """The trials of a suite, at its usual and its full size."""
    plans = {size: answer(f"run {suite} --dry-run {size}")["trials"] for size in ("", "--full")}
    return {
        f"run {size}".strip(): fingerprint([trial_name(trial)] for trial in trials).replace(
            "communities", "trials"
        )
        for size, trials in plans.items()
    }


def dags():
    with tempfile.TemporaryDirectory() as folder:
        own = {name: value for name, value in os.environ.items() if not name.startswith("AIRFLOW")}
        own |= {"AIRFLOW_HOME": folder, "AIRFLOW__CORE__LOAD_EXAMPLES": "false"}
        own |= {"AIRFLOW__CORE__DAGBAG_IMPORT_TIMEOUT": "300"}
        output = Path(folder, "dags.json")
        arguments = [sys.executable, "-P", "-c", _DESCRIBE_DAGS, str(files("commbench.dags")), output]
        subprocess.run(arguments, env=own, check=True)
        return json.loads(output.read_text())


def python_names(*, imported_too):
    """Each public name, with its signature. A name that a module only imports is not promised by it."""
    graph = commbench.load("karate")
    found = {f"commbench.{name}": getattr(commbench, name) for name in commbench.__all__}
    found |= {"load()": type(graph), "score()": type(commbench.score(graph, graph.truth))}
    found |= _models("run()", typing.get_type_hints(commbench.run)["return"])
    for module in (import_module(f"commbench.{name}") for name in MODULES):
        names = vars(module) if imported_too else _defined_in(module)
        found |= {f"{module.__name__}.{name}": getattr(module, name) for name in names if name[0] != "_"}
    described = {}
    for name, value in found.items():
        # Users get the classes that the four functions return, and do not construct them.
        described[name] = _signature(value) if name.startswith("commbench.") else {}
        if _is_our_class(value):
            described |= {
                f"{name}.{member}": _signature(getattr(value, member, None)) for member in _members(value)
            }
            if issubclass(value, Exception):
                described[name] |= {"bases": present(base.__name__ for base in value.__mro__)}
    return described


def _is_our_class(value):
    return inspect.isclass(value) and value.__module__.startswith("commbench")


def _models(name, annotation):
    """A returned model and the models in its fields, by the way that leads to each."""
    found = {name: annotation} if _is_our_class(annotation) else {}
    for field, info in (getattr(annotation, "model_fields", {}) if found else {}).items():
        found |= _models(f"{name}.{field}[]", info.annotation)
    for inner in typing.get_args(annotation):
        found |= _models(name, inner)
    return found


def _defined_in(module):
    for statement in ast.parse(inspect.getsource(module)).body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            yield statement.name
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            targets = getattr(statement, "targets", None) or [statement.target]
            names = (node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name))
            yield from (name for name in names if not isinstance(getattr(module, name), typing.TypeVar))


def _members(cls):
    own = [base for base in cls.__mro__ if _is_our_class(base)]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def _signature(value):
    constructed = _is_our_class(value) and not issubclass(value, Exception)
    if not (constructed or inspect.isfunction(value) or inspect.ismethod(value)):
        return {}
    takes = {}
    for position, each in enumerate(inspect.signature(value).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            takes["*" if each.kind == each.VAR_POSITIONAL else "**"] = {}
        else:
            takes[each.name] = {} if each.kind == each.KEYWORD_ONLY else {"position": position}
            takes[each.name] |= (
                {"required": True} if each.default is each.empty else {"default": repr(each.default)}
            )
    return {"takes": takes}
