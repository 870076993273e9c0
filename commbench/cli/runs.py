"""`run` and `report`."""

from argparse import Namespace
from pathlib import Path

from commbench.cli.output import Output, Table
from commbench.results.records import RunRecord, find_run, read_run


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


def report_command(args: Namespace) -> Output:
    from commbench.report import write_report

    folder = find_run(args.run)
    record = read_run(folder)
    return run_output(record, write_report(record, folder))


def run_output(record: RunRecord, report: Path, exit_code: int = 0) -> Output:
    """The leaderboard, the failures, and where to look next."""
    from commbench.report.leaderboard import leaderboard
    from commbench.report.sentences import run_lines
    from commbench.verdicts.run import judge

    verdicts, trials = judge(record), record.model_dump(mode="json")["trials"]
    return Output(
        {"run_id": record.run_id, "report": str(report), "trials": trials, **verdicts.as_json()},
        [
            Table(*leaderboard(verdicts.answers)),
            "",
            *run_lines(verdicts),
            *(f"FAILED {trial.label}: {trial.error}" for trial in record.failed),
            "",
            {
                "run": record.run_id,
                "report": report,
                "MLflow": "run `commbench up` and open the address it prints",
            },
        ],
        exit_code,
    )
