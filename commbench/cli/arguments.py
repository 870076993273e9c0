"""The commands and their flags. Nothing heavy is imported here, so that --help is quick."""

import argparse
from typing import Any, NoReturn, get_args

from commbench.errors import scrubbed
from commbench.formats.options import ReadOptions

_GRAPH = "a catalog name, a path, a URL, or lfr:n=1000,k=25,maxk=50,minc=20,maxc=50,mu=0.3,seed=1"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(scrubbed(message))  # it quotes the arguments that it refuses


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="commbench", description="Benchmark community detection.")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, module: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        added.add_argument(
            "--json", action="store_true", default=argparse.SUPPRESS, help="print one JSON object"
        )
        added.set_defaults(handler=f"{module}:{name}_command")
        return added

    compare = command("compare", "runs", "find out which algorithm to run on a graph")
    _add_graph(compare)
    compare.add_argument(
        "--with",
        action="append",
        default=[],
        dest="results",
        metavar="NAME=FILE",
        help="rank a result made elsewhere too; may be repeated",
    )
    several: dict[str, Any] = {"action": "append", "default": []}
    compare.add_argument(
        "--algorithm", **several, metavar="NAME", help="in place of the usual ten; may be repeated"
    )
    compare.add_argument(
        "--cluster", **several, metavar="PROFILE", help="time them there too; may be repeated"
    )
    compare.add_argument(
        "--workers",
        **several,
        metavar="N",
        help="counts such as 1,2,4; by default 1 and this machine's cores",
    )
    compare.add_argument(
        "--budget",
        type=float,
        metavar="SECONDS",
        help="for all algorithms; by default it follows the graph's size",
    )
    compare.add_argument("--fresh", action="store_true", help="do not resume a killed or failed comparison")

    _add_graph(command("info", "graphs", "describe a graph and how it was read"))

    generate = command("generate", "graphs", "write an LFR graph and its communities")
    generate.add_argument("spec", metavar="lfr:...", help="the generator's parameters")
    generate.add_argument("--output", required=True, metavar="DIR", help="gets edges.txt and communities.txt")

    detect = command("detect", "detection", "find communities in one graph")
    _add_graph(detect)
    detect.add_argument("--algorithm", required=True, metavar="NAME", help="see `commbench list algorithms`")
    detect.add_argument("--param", action="append", default=[], metavar="KEY=VALUE", help="may be repeated")
    detect.add_argument(
        "--source",
        action="append",
        default=[],
        metavar="NODE",
        help="for a local algorithm: a node, all, sample:N, leaf:N, inter:N or hub:N; may be repeated",
    )
    detect.add_argument("--cluster", default="local", metavar="PROFILE", help="see `commbench list clusters`")
    detect.add_argument(
        "--workers", type=int, default=1, metavar="N", help="threads or executors (default 1)"
    )
    detect.add_argument("--seed", type=int, default=0, metavar="N")
    _add_outputs(detect)
    detect.add_argument("--levels", metavar="FILE", help="as --table, with a column for each level")
    detect.add_argument("--state", metavar="DIR", help="save a state that `update` can continue")
    _add_scoring(detect)

    update = command("update", "detection", "apply edge events to a saved state")
    update.add_argument("state", metavar="STATE", help="a folder from `detect --state`")
    update.add_argument("events", metavar="EVENTS", help="lines of `U V`, `+ U V` or `- U V`")
    _add_outputs(update)
    update.add_argument("--encoding", help="the encoding of the events file")
    _add_scoring(update)

    score = command("score", "detection", "score a communities file")
    _add_graph(score)
    score.add_argument(
        "communities", metavar="COMMUNITIES", help="a result of commbench or of another program"
    )
    score.add_argument("--local", action="store_true", help="each line starts with its source node")
    _add_scoring(score)

    run = command("run", "runs", "run a suite and log it to MLflow")
    run.add_argument("suite", metavar="SUITE", help="a name from `commbench list suites`, or a path")
    run.add_argument("--dry-run", action="store_true", help="check the suite and list its trials")
    run.add_argument("--full", action="store_true", help="apply the suite's `full` keys")
    run.add_argument("--fresh", action="store_true", help="do not resume a killed or failed run")

    report = command("report", "runs", "write a run's report again")
    report.add_argument("run", nargs="?", metavar="RUN", help="a run's id or folder; by default the newest")

    listing = command("list", "listing", "list what is available")
    listing.add_argument("what", choices=["algorithms", "datasets", "suites", "clusters", "metrics", "runs"])

    up = command("up", "up", "start Airflow and the MLflow server on loopback")
    up.add_argument("--airflow-port", type=int, default=8080, metavar="PORT", help="default 8080")
    up.add_argument("--mlflow-port", type=int, default=5000, metavar="PORT", help="default 5000")
    return parser


def _add_graph(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("graph", metavar="GRAPH", help=_GRAPH)
    parser.add_argument("--truth", metavar="FILE", help="the true communities")
    group = parser.add_argument_group("reading options")
    for name, field in ReadOptions.model_fields.items():
        is_switch = bool in (field.annotation, *get_args(field.annotation))
        form: dict[str, Any] = (
            {"action": argparse.BooleanOptionalAction} if is_switch else {"metavar": "VALUE"}
        )
        summary = (field.description or "").replace("%", "%%")
        group.add_argument(f"--{name.replace('_', '-')}", default=None, help=summary, **form)


def _add_outputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--output", metavar="FILE", help="write the communities, one a line")
    parser.add_argument(
        "--table", metavar="FILE", help="write a node,community table: .csv, .parquet or .xlsx"
    )


def _add_scoring(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--metric", action="append", metavar="NAME", help="only this score; may be repeated")
    parser.add_argument("--louvain", action="store_true", help="score against Louvain's communities too")


def read_options(args: argparse.Namespace) -> ReadOptions:
    given = {name: value for name in ReadOptions.model_fields if (value := getattr(args, name)) is not None}
    return ReadOptions.parse(given, "reading options")
