"""Progress on standard error: a bar with the remaining time on a terminal, a line per trial everywhere."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from commbench.results.records import TrialRecord


def describe_trial(trial: TrialRecord) -> str:
    outcome = (
        f"{trial.median():.3g} s" if trial.status == "finished" else f"{trial.status.upper()}: {trial.error}"
    )
    return f"{trial.label}: {outcome}"


class RunProgress:
    def __init__(self, bar: Progress, trials: int) -> None:
        self._bar = bar
        self._task = bar.add_task("", total=trials)

    def say(self, text: str) -> None:
        self._bar.console.print(text, markup=False, highlight=False, emoji=False, soft_wrap=True)

    def doing(self, text: str) -> None:
        self._bar.update(self._task, description=text)
        if self._bar.disable:
            self.say(text)

    def trial_done(self, trial: TrialRecord) -> None:
        self.say(f"  {describe_trial(trial)}")
        self._bar.advance(self._task)


@contextmanager
def run_progress(trials: int, *, quiet: bool = False) -> Iterator[RunProgress]:
    console = Console(stderr=True, quiet=quiet)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
    )
    # Slow refresh keeps the bar off the cores that are being timed; a long window suits slow trials.
    with Progress(
        *columns,
        console=console,
        transient=True,
        refresh_per_second=1,
        speed_estimate_period=86_400,
        disable=not console.is_terminal,
    ) as bar:
        yield RunProgress(bar, trials)
