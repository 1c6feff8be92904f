"""The geometry of the charts on a web page: horizontal bars, which leave room for long labels."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from qis_workbook.model.headlines import Headline, Role

_STEPS = (Role.MODULE, Role.DEDUCTION, Role.TOTAL)


@dataclass(frozen=True)
class Bar:
    label: str
    start: float
    end: float
    text: str
    style: str
    """A class of the style sheet. A bar that is `absent` has only its text."""
    tick: float | None = None
    dot: float | None = None
    joint: float | None = None
    """Where a line runs down to the next bar."""
    link: str | None = None


@dataclass(frozen=True)
class Drawing:
    title: str
    bars: Sequence[Bar]
    legend: str = ""
    threshold: float | None = None

    def position(self, value: float) -> float:
        """From 0 at the left of the plot to 1 at its right."""
        marks = [mark for bar in self.bars for mark in (bar.start, bar.end, bar.tick, bar.dot)]
        extent = [0.0, *filter(None, (*marks, self.threshold))]
        return (value - min(extent)) / (max(extent) - min(extent) or 1)


def absent(label: str, text: str) -> Bar:
    return Bar(label, 0, 0, text, "absent")


def steps_among(headlines: Iterable[Headline]) -> list[Headline]:
    """The headlines of the waterfall; or for a study without one, all its amounts."""
    amounts = [headline for headline in headlines if not headline.parts]
    steps = [headline for headline in amounts if headline.role in _STEPS]
    return steps if len(steps) > 1 else amounts


def waterfall(
    steps: Sequence[tuple[Headline, float]], show: Callable[[float], str], *, linked: bool = False
) -> list[Bar]:
    """Each module starts where the last one ended, each deduction runs back, and each total starts at 0."""
    bars, level = [], 0.0
    for number, (headline, value) in enumerate(steps, 1):
        is_move = headline.role in (Role.MODULE, Role.DEDUCTION)
        move = -value if headline.role is Role.DEDUCTION else value
        start = level if is_move else 0.0
        level = start + move
        joint = level if number < len(steps) and headline.role in _STEPS else None
        link = headline.cell.key if linked else None
        bars.append(Bar(headline.label, start, level, show(move), headline.role, joint=joint, link=link))
    return bars
