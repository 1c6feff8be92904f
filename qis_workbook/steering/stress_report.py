"""The report on a return under stresses."""

from collections.abc import Callable, Iterable, Sequence
from math import inf

from qis_workbook.model.cells import Cell
from qis_workbook.model.headlines import Role, main_ratio, main_total
from qis_workbook.steering.scenarios import SHOCKS, Scenario
from qis_workbook.steering.stress import Result, Stressed
from qis_workbook.wording import counted, listed
from qis_workbook.writer.reports.document import (
    Badge,
    Bar,
    Chart,
    Document,
    Field,
    Figure,
    Row,
    Section,
    Sentences,
    Table,
    Tile,
    Tiles,
    Tone,
)
from qis_workbook.writer.reports.headlines import (
    as_cautions,
    assumed_in,
    assumptions_among,
    beside_assumptions,
    dotted,
    errors_in,
    money_decimals,
    name_of,
    signed_label,
)
from qis_workbook.writer.workbook.header import unit_in_words

_USUAL = "These are the usual shocks of this program. No law prescribes them."
_METHOD = (
    "Each scenario strikes at the reporting date, and management does not react. The balance sheet is "
    "revalued, and then own funds and the requirements are worked out again."
)
_ONLY_INPUTS = "Each scenario changes the inputs that it names, and the whole return is calculated again."
_NONE, _AS_IT_IS = "no figure", "Before any stress"
_MOST_BARS, _MOST_COLUMNS = 30, 6


def stress_report(stressed: Stressed) -> Document:
    shown, before = _Shown(stressed), stressed.filing.calculation
    warned = Sentences(_warnings(stressed), "caveat")
    gaps = Section(
        "Scenarios without a figure", [Sentences(_by_sentence(stressed, lambda r: r.gaps), "list")]
    )
    estimated = Section("What is only estimated", [Sentences(_estimated(stressed), "list")])
    held = Section("What was held", [Sentences(_held(stressed), "list")])
    method = Sentences([_METHOD if stressed.stressable.revalued else _ONLY_INPUTS], "note")
    usual = Sentences([_USUAL] * stressed.is_usual, "note")
    table, grid, tornado, parts = shown.table(), shown.grid(), shown.tornado(), shown.parts()
    meant = Section("What the scenarios move", [Sentences(_definitions(stressed), "list")])
    assumed = assumptions_among(stressed.findings)
    findings = beside_assumptions(stressed.findings)
    what = (
        "Stress tests" if stressed.until is None else f"How far each scenario must go to reach {shown.target}"
    )
    return Document(
        "stress report",
        name_of(before),
        [what, dotted(before["general.id"], before["general.date"], before.definition.name)],
        unit_in_words(before),
        body=[
            assumed,
            warned,
            Tiles(shown.tiles()),
            Section(tornado.title, [tornado]),
            Section(table.title, [table, usual, method] if table.rows else []),
            gaps,
            Section(grid.title, [grid]),
            estimated,
            held,
            Section(parts.title, [Section("Show the table", [parts])]),
            Section("Findings before any stress", [findings]),
        ],
        sheets=[
            Section("Stresses", [warned, table, usual, method, grid, meant, gaps, estimated, held]),
            Section("Chart", [tornado]),
            Section("All figures", [parts]),
            Section("Findings", [assumed, findings]),
        ],
        text=[assumed, warned, table, usual, grid, meant, gaps, estimated, held],
        rows=stressed.rows(),
    )


def cautions(stressed: Stressed) -> list[str]:
    """What a reader of the rows alone must know."""
    unreached = (
        f"{r.scenario.name}: not reached by {r.scenario.in_words()}."
        for r in stressed.results
        if not r.is_reached
    )
    return [
        *errors_in(stressed.findings),
        *(f"No figure for {each}" for each in _by_sentence(stressed, lambda result: result.gaps)),
        *unreached,
        *(f"Estimated in {each}" for each in _estimated(stressed)),
        *(f"Held: {each}" for each in _held(stressed)),
        *as_cautions(assumed_in(stressed.findings)),
    ]


def _warnings(stressed: Stressed) -> list[str]:
    before, lacking = stressed.filing.calculation, sum(not each.values for each in stressed.results)
    unknown = f"No figure for {counted(lacking, 'scenario')}: something that matters cannot be revalued."
    rough = "Scenarios marked ≈ rest on estimates of what the firm's own models would give."
    line = main_ratio(before.definition.headlines)
    is_below = line and isinstance(ratio := before[line.cell.key], float) and ratio < (stressed.until or -inf)
    return [
        *errors_in(stressed.findings),
        *["The ratio is below the one that is sought before any stress."] * bool(is_below),
        *[unknown] * bool(lacking),
        *[rough] * bool(_estimated(stressed)),
        *before.caveats,
    ]


def _by_sentence(stressed: Stressed, sentences: Callable[[Result], Iterable[str]]) -> list[str]:
    """Each once, after the scenarios that it concerns."""
    names: dict[str, dict[str, None]] = {}
    for result in stressed.each:
        for sentence in sentences(result):
            names.setdefault(sentence, {})[f'"{result.scenario.name}"'] = None
    return [f"{listed(list(each), 4)}: {sentence}" for sentence, each in names.items()]


def _meaning(scenario: Scenario) -> str:
    """Unless its name says it."""
    follows = scenario.symmetric_adjustment == "follows"
    words = scenario.in_words() + ", and the symmetric adjustment follows" * follows
    return words * (words.lower() != scenario.name.lower())


def _definitions(stressed: Stressed) -> list[str]:
    scenarios = [each.scenario for each in stressed.results if stressed.until is None]
    return [f"{each.name}: {words}." for each in scenarios if (words := _meaning(each))]


def _estimated(stressed: Stressed) -> list[str]:
    return _by_sentence(stressed, lambda result: result.estimated if result.values else ())


def _held(stressed: Stressed) -> list[str]:
    return list(dict.fromkeys(each for result in stressed.each if result.values for each in result.held))


class _Shown:
    def __init__(self, stressed: Stressed) -> None:
        self._stressed, self._base, self._before = stressed, stressed.base, stressed.filing.calculation
        headlines = self._before.definition.headlines
        self._labels = {line.cell: line.label for line in headlines}
        self._coverages = [line.cell for line in headlines if line.role is Role.COVERAGE]
        self._ratios = {line.cell for line in headlines if line.parts}
        main = main_ratio(headlines) or main_total(headlines)
        self._main = main.cell if main else stressed.further[0]
        self._parts = list(main.parts or ()) if main else []
        self.target = str(
            Figure(stressed.until, 0 if round(stressed.until or 0, 2) == stressed.until else 1, True)
        )

    def _label(self, cell: Cell) -> str:
        return self._labels.get(cell, cell.key)

    def _figure(self, result: Result, cell: Cell, *, is_change: bool = False) -> Figure:
        value, before = result.values.get(cell.key), self._base.values[cell.key]
        if not isinstance(value, float | int):
            return Figure(_NONE if not result.values and cell is self._main and not is_change else None)
        is_ratio = cell in self._ratios or cell.type.name in ("ratio", "rate", "share")
        decimals = (
            money_decimals(self._before) if cell.type.name == "money" else 1 if cell in self._ratios else 2
        )
        if is_change:
            return Figure(value - before if isinstance(before, float) else None, decimals, is_ratio, True)
        tone: Tone | None = "bad" if cell in self._coverages and round(value, 3) < 1 else None
        return Figure(value, decimals, is_ratio, tone=tone)

    def _name(self, result: Result) -> str:
        is_rough = result.values and result.estimated
        return _AS_IT_IS if result is self._base else result.scenario.name + " ≈" * bool(is_rough)

    def _moves(self) -> list[tuple[Result, Figure]]:
        if self._stressed.until is not None:
            return []
        moves = ((each, self._figure(each, self._main, is_change=True)) for each in self._stressed.results)
        return [(each, move) for each, move in moves if move.value is not None]

    def tiles(self) -> list[Tile]:
        main = self._main
        tiles = [Tile(f"{self._label(main)} before any stress", self._figure(self._base, main))]
        results = self._stressed.results
        if self._stressed.until is not None:
            count = sum(each.is_reached and bool(each.values) for each in results)
            return [
                *tiles,
                Tile(f"Scenarios that reach {self.target}", Figure(count), [f"of {len(results):,}"]),
            ]
        if (moves := self._moves()) and main in self._coverages:
            worst, move = min(moves, key=lambda pair: float(pair[1].value or 0))
            below = sum(self._figure(each, main).tone == "bad" for each, _ in moves)
            short = Badge("Not covered", "bad") if below else None
            of = f"of {len(moves):,}" + " with a figure" * (len(moves) < len(results))
            tiles += [
                Tile(
                    "In the worst scenario", self._figure(worst, main), [str(move), self._name(worst)], short
                ),
                Tile("Scenarios below 100%", Figure(below), [of]),
            ]
        return tiles

    def tornado(self) -> Chart:
        """The largest first, and the two directions of one shock side by side."""
        if self._stressed.until is not None:
            return self._distances()
        moves, widths = self._moves(), dict[object, float]()
        for result, move in moves:
            family = _family(result.scenario)
            widths[family] = max(widths.get(family, 0), abs(float(move.value or 0)))
        moves.sort(key=lambda pair: (-widths[_family(pair[0].scenario)], float(pair[1].value or 0)))
        bars = [
            Bar(self._name(result), move, 0, end, "deduction" if end < 0 else "module")
            for result, move in moves[:_MOST_BARS]
            for end in [float(move.value or 0)]
        ]
        lacking = [each for each in self._stressed.results if not each.values]
        bars += [Bar(self._name(each), Figure(_NONE)) for each in lacking[:_MOST_BARS]]
        largest = f": the {_MOST_BARS} largest" * (len(moves) > _MOST_BARS)
        return Chart(f"Change in the {self._label(self._main)}{largest}", bars)

    def _distances(self) -> Chart:
        found = (each for each in self._stressed.results if each.values and each.is_reached)
        reached = sorted((each.scenario.reach, self._name(each)) for each in found)
        bars = [Bar(name, Figure(times, 2), 0, times) for times, name in reached[:_MOST_BARS]]
        return Chart(f"How many times a scenario must be taken to reach {self.target}", bars)

    def table(self) -> Table:
        stressed, main = self._stressed, self._main
        later = [cell for cell in self._coverages if cell is not main]
        later += [cell for cell in stressed.further if cell not in (main, *self._parts, *later)][
            :_MOST_COLUMNS
        ]
        columns = [(cell, False) for cell in (*self._parts, main)]
        columns += [(main, True)] if stressed.until is None else []
        columns += [(cell, False) for cell in later]
        rows = []
        for result in (self._base, *stressed.results) if stressed.results else ():
            fields: list[Field] = [self._figure(result, cell, is_change=flag) for cell, flag in columns]
            note = _meaning(result.scenario) * (stressed.until is None)
            rows.append(
                Row([self._name(result), *self._search(result), *fields], result is self._base, note=note)
            )
        change = "Change in points" if main in self._ratios else "Change"
        headings = [change if flag else self._label(cell) for cell, flag in columns]
        searched = [] if stressed.until is None else [f"Reaches {self.target} at", "Times"]
        return Table("Scenario by scenario", ["", *searched, *headings], rows)

    def _search(self, result: Result) -> Sequence[Field]:
        if self._stressed.until is None:
            return []
        if result is self._base or not result.values:
            return ["", Figure(None)]
        if not result.is_reached:
            return [f"not reached by {result.scenario.in_words()}", Figure(None)]
        return [result.scenario.in_words() or "no shock", Figure(result.scenario.reach, 2)]

    def grid(self) -> Table:
        grid, main = self._stressed.grid, self._main
        if grid is None:
            return Table("", [""], [])
        (down, steps), (across, sizes) = ((SHOCKS[name], each) for name, each in grid.sizes.items())
        found = iter(self._stressed.in_grid)
        rows = [
            Row(
                [
                    f"{down.label.capitalize()} {down.words(step)}",
                    *(self._figure(next(found), main) for _ in sizes),
                ]
            )
            for step in steps
        ]
        is_rough = any(each.values and each.estimated for each in self._stressed.in_grid)
        headings = [f"{across.label.capitalize()} {across.words(size)}" for size in sizes]
        return Table(f"{self._label(main)} under two shocks{' ≈' * is_rough}", ["", *headings], rows)

    def parts(self) -> Table:
        headlines = self._before.definition.headlines
        labels = {line.cell: signed_label(line) for line in headlines}
        labels |= {cell: cell.key for cell in self._stressed.further if cell not in labels}
        rows = [
            Row([self._name(each), *(self._figure(each, cell) for cell in labels)], each is self._base)
            for each in self._stressed.each
            if each.values and each.is_reached
        ]
        return Table("All figures", ["Scenario", *labels.values()], rows, is_list=True)


def _family(scenario: Scenario) -> object:
    shocks = [(name, code) for name, code, _ in scenario.shocks()]
    return shocks[0] if len(shocks) == 1 and not (scenario.set or scenario.curve) else scenario
