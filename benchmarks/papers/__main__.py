"""Run the five paper suites and write docs/papers.md."""

import argparse
import sys
from pathlib import Path

from benchmarks.papers import dicca, dlcd_cce, dynamic_cpm, lcd_mc, plpac
from benchmarks.papers.claims import Run
from benchmarks.papers.page import render
from commbench.bench.planning.planner import make_plan
from commbench.bench.whole_run import run_plan
from commbench.errors import InputError
from commbench.results.records import finished_runs, read_run
from commbench.support.atomic import write_text

PAPERS = [module.PAPER for module in (plpac, dicca, dynamic_cpm, lcd_mc, dlcd_cce)]
PAGE = Path(__file__).resolve().parents[2] / "docs" / "papers.md"


def newest_run(suite: str, full: bool) -> Run:
    """The newest run with the trials that the suite has today, and none of them failed."""
    planned = {trial.id for trial in make_plan(suite, full=full).trials}
    for folder in finished_runs():
        record = read_run(folder)
        if record.suite == suite and {trial.id for trial in record.trials} == planned:
            if failed := record.failed:
                raise InputError(
                    f"{len(failed)} trials of {suite} failed; {failed[0].label}: {failed[0].error}"
                )
            return Run(record, folder)
    raise InputError(
        f"no run of {suite} as it stands; start one with `commbench run {suite}{' --full' * full}`"
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.papers", description=__doc__)
    parser.add_argument("--reuse", action="store_true", help="read the newest runs in COMMBENCH_HOME")
    parser.add_argument("--full", action="store_true", help="use the suites' full sizes")
    parser.add_argument("--output", type=Path, default=PAGE, help="by default docs/papers.md")
    args = parser.parse_args()
    try:
        for paper in [] if args.reuse else PAPERS:
            print(run_plan(make_plan(paper.suite, full=args.full), resume=False)[1])
        write_text(args.output, render([(paper, newest_run(paper.suite, args.full)) for paper in PAPERS]))
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    print(args.output)
    return 0


if __name__ == "__main__":
    sys.exit(main())
