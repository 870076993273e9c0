"""`run` and `report`."""

from argparse import Namespace
from pathlib import Path

from commbench.cli.arguments import read_options
from commbench.cli.output import Output, Table
from commbench.errors import InputError
from commbench.results.records import RunRecord, find_run, read_run
from commbench.support.yaml_file import parse_value


def run_command(args: Namespace) -> Output:
    from commbench.bench.planning.planner import make_plan

    plan = make_plan(args.suite, full=args.full)
    if args.dry_run:
        columns = ["dataset", "variant", "cluster", "workers", "seed", "repeats"]
        table = Table(columns, ([getattr(trial, name) for name in columns] for trial in plan.trials))
        trials = [trial.model_dump(mode="json") for trial in plan.trials]
        summary = f"{len(trials)} trials in {len(plan.sessions)} sessions"
        return Output(
            {"run_id": None, "report": None, "trials": trials, "answers": [], "overall": None},
            [table, summary],
        )
    from commbench.bench.whole_run import run_plan

    record, report = run_plan(plan, resume=not args.fresh)
    return run_output(record, report, exit_code=1 if record.failed else 0)


def compare_command(args: Namespace) -> Output:
    from commbench.bench.comparing import compare

    done = compare(
        args.graph,
        args.truth,
        results=_named_files(args.results),
        algorithms=_listed(args.algorithm),
        clusters=_listed(args.cluster),
        workers=[parse_value(count) for count in _listed(args.workers)],
        budget=args.budget,
        resume=not args.fresh,
        **read_options(args).model_dump(exclude_defaults=True),
    )
    output = run_output(done, done.report, 1 if done.failed else 0, suite=done.suite_file)
    output.data.update(
        done.model_dump(mode="json", include={"recommended", "command", "advice", "suite_file"})
    )
    return output


def _listed(values: list[str]) -> list[str]:
    return [part.strip() for value in values for part in value.split(",") if part.strip()]


def _named_files(pairs: list[str]) -> dict[str, str]:
    files: dict[str, str] = {}
    for pair in pairs:
        name, _, file = pair.partition("=")
        if not (name.strip() and file):
            raise InputError(f"--with takes NAME=FILE, not {pair!r}")
        if files.setdefault(name.strip(), file) != file:
            raise InputError(f"--with names {name!r} twice")
    return files


def report_command(args: Namespace) -> Output:
    from commbench.report import write_report

    folder = find_run(args.run)
    record = read_run(folder)
    return run_output(record, write_report(record, folder))


def run_output(record: RunRecord, report: Path, exit_code: int = 0, **places: Path) -> Output:
    """The leaderboard, the failures, where to look next, and last the answer."""
    from commbench.report.leaderboard import diagnosis_table, leaderboard
    from commbench.report.plain_text import run_lines
    from commbench.verdicts.run import judge

    verdicts, trials = judge(record), record.model_dump(mode="json")["trials"]
    diagnosed = (board for board in verdicts.boards if board.dataset.diagnosis and not board.sources)
    mlflow = "run `commbench up` and open the address it prints"
    return Output(
        {"run_id": record.run_id, "report": str(report), "trials": trials, **verdicts.as_json()},
        [
            Table(*leaderboard(verdicts.answers)),
            *(block for board in diagnosed for block in ("", Table(*diagnosis_table(board)))),
            *(f"FAILED {trial.label}: {trial.error}" for trial in record.failed),
            "",
            {"run": record.run_id, "report": report, **places, "MLflow": mlflow},
            "",
            *run_lines(verdicts),
        ],
        exit_code,
    )
