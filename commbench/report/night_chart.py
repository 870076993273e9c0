"""Where the marks of one small chart of nights go. A page has dozens, so its template draws them."""

from collections.abc import Callable
from dataclasses import dataclass

from commbench.report.formats import duration
from commbench.verdicts.nights import Night, Series

WIDTH, HEIGHT = 400, 64
_LEFT, _RIGHT, _MARGIN = 62, 10, 9
# A chart spans at least this much, so that noise does not look like a change.
_LEAST_TIME_SPAN, _LEAST_SCORE_SPAN = 0.4, 0.05


@dataclass(frozen=True)
class Mark:
    night: int
    x: float
    y: float
    look: str
    text: str


@dataclass(frozen=True)
class Chart:
    marks: list[Mark]
    path: str
    top: str
    bottom: str
    latest: str


def time_chart(series: Series) -> Chart:
    return _chart(series, "slower", lambda night: night.seconds, duration, lambda v: v * _LEAST_TIME_SPAN)


def score_chart(series: Series) -> Chart:
    return _chart(series, "less accurate", lambda n: n.score, "{:z.3f}".format, lambda _: _LEAST_SCORE_SPAN)


def _chart(
    series: Series,
    alarm: str,
    value_of: Callable[[Night], float | None],
    shown: Callable[[float], str],
    least_span: Callable[[float], float],
) -> Chart:
    values = [value_of(night) if night else None for night in series.nights]
    known = [value for value in values if value is not None]
    low, high = min(known, default=0), max(known, default=0)
    padding = max(least_span((low + high) / 2) - (high - low), 0) / 2
    low, high = low - padding, high + padding
    if alarm != "slower" and high > 1 >= max(known, default=0):  # no score is above 1
        low, high = low - (high - 1), 1
    marks, path, setting = [], "", None
    step = (WIDTH - _LEFT - _RIGHT) / max(len(values) - 1, 1)
    for number, (night, value) in enumerate(zip(series.nights, values, strict=True)):
        if night is None:
            continue
        x = round(WIDTH - _RIGHT - (len(values) - 1 - number) * step, 1)
        failures = [each.text for each in night.alarms if each.kind == "failed"]
        if failures:
            marks.append(Mark(number, x, HEIGHT - _MARGIN, "failed", "\n".join(failures)))
        if value is not None:
            y = round(_MARGIN + (high - value) / (high - low or 1) * (HEIGHT - 2 * _MARGIN), 1)
            path += f"{'L' if night.setting == setting else 'M'}{x} {y}"
            setting = night.setting
            alarms = [each.text for each in night.alarms if each.kind == alarm]
            look = "alarm" if alarms else "disturbed" if night.disturbed and alarm == "slower" else "usual"
            marks.append(Mark(number, x, y, look, "\n".join([shown(value), *alarms])))
    ends = (shown(high), shown(low)) if known else ("", "")
    return Chart(marks, path, *ends, "" if values[-1] is None else shown(values[-1]))
