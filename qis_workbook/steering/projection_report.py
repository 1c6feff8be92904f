"""The report on where a business plan takes the capital."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from qis_workbook.model.headlines import Headline, Role
from qis_workbook.steering.accounts import RESULT, Movement
from qis_workbook.steering.plans import Strike
from qis_workbook.steering.projection import Course, Projected, Year
from qis_workbook.validation.report import has_errors
from qis_workbook.writer.reports.document import (
    Badge,
    Bar,
    Block,
    Chart,
    Document,
    Figure,
    Findings,
    Row,
    Section,
    Sentences,
    Table,
    Tile,
    Tiles,
)
from qis_workbook.writer.reports.headlines import (
    as_cautions,
    assumed_in,
    beside_assumptions,
    bridge,
    dotted,
    errors_in,
    money_decimals,
    name_of,
    signed_label,
    steps_among,
)
from qis_workbook.writer.workbook.header import unit_in_words

_PLAN = "The plan"
_NO_ORSA = (
    "This is a capital projection by the standard formula. It is not an ORSA, which also judges the firm's "
    "own solvency needs, and whether that formula fits its risks."
)
_SCALED = (
    "The formula runs in full each year, but the inputs of these charges are the return's, scaled by a "
    "driver. Your own figures for any of them go under [set] in the plan."
)
_BRIDGE = {
    "Non-life underwriting": RESULT[: RESULT.index(Movement.LIFE)],
    "Life business": (Movement.LIFE,),
}
"""The movements that the chart shows as one."""


def projection_report(result: Projected, keys: Sequence[str] = ()) -> Document:
    report, opening = _Report(result), result.filing.calculation
    base, stressed = result.base, result.courses[1:]
    earlier = Section("What the return itself assumes", [Sentences(assumed_in(result.findings), "list")])
    assumed = Section("What was assumed", [Sentences(result.assumed, "list"), earlier], "assumed")
    doubts, outlook = Sentences(_doubts(result), "caveat"), Sentences(report.outlook())
    summary, ratios, funds = report.summary(base, keys), report.ratios(), report.reconciliation(base)
    position = [report.make_up(), report.listed("Own funds", (*result.books.to_eligible, *_indented(result)))]
    position.append(report.listed("Balance sheet", result.books.balance_sheet))
    scaled = Table("Drivers", ["Charge", "Follows"], [Row(each[:2]) for each in result.scaled])
    method = [
        Section("Charges that are only scaled", [Sentences([_SCALED] * bool(result.scaled)), scaled]),
        Section("How the years are worked out", [Sentences([*result.books.held, _NO_ORSA], "list")]),
    ]
    findings = [
        Section("Findings of the return", [beside_assumptions(result.findings)]),
        Section("Findings of the plan's years", [Findings(result.later_findings)]),
    ]
    charts = [report.chart(course) for course in result.courses if course.years]
    each_stress = [Section(course.name, report.stress(course, keys)) for course in stressed]
    return Document(
        "capital projection",
        name_of(opening),
        ["Capital projection", dotted(opening["general.id"], f"{result.dates[0]} to {result.dates[-1]}")],
        unit_in_words(opening),
        body=[
            assumed,
            doubts,
            Tiles(report.tiles()),
            Section("Where the plan leads", [outlook, charts[0], summary]),
            Section("Under stress", [ratios, *charts[1:], *each_stress] * bool(stressed)),
            Section("Why own funds move", [report.waterfall(), funds]),
            *(Section(table.title, [table]) for table in position),
            *method,
            *findings,
        ],
        sheets=[
            Section("Projection", [assumed, doubts, outlook, summary, *[ratios] * bool(stressed), funds]),
            Section("Charts", [*charts, report.waterfall()]),
            Section("Position", position),
            Section("Stresses", each_stress),
            Section("Method", method),
            *findings,
        ],
        text=[
            Sentences(cautions(result), "caveat"),
            outlook,
            summary,
            *[ratios] * bool(stressed),
            funds,
            Sentences(
                [f"Only scaled: {'; '.join(each.charge for each in result.scaled)}."] * bool(result.scaled)
            ),
            Findings(result.later_findings),
        ],
        rows=result.rows(keys),
    )


def cautions(result: Projected) -> list[str]:
    """What a reader must know before any figure."""
    assumed = [*result.assumed, *(f"In the return: {each}" for each in assumed_in(result.findings))]
    return [*as_cautions(assumed), *_doubts(result)]


def _doubts(result: Projected) -> list[str]:
    said = [
        *errors_in(result.findings),
        *["The plan's years have errors, and so may these figures. Their findings say what to [set]."]
        * has_errors(result.later_findings),
    ]
    for course in result.courses:
        if course.gaps:
            year = result.dates[len(course.years)].year
            said.append(f"{_label(course)} has no figures from {year} on. {' '.join(course.gaps)}")
        said += [f"{_label(course)} is an estimate. {each}" for each in course.estimated]
    return [*said, *result.base.years[-1].filing.calculation.caveats]


def _indented(result: Projected) -> list[tuple[str, str]]:
    return [(key, f"  {label}") for key, label in result.books.tiers]


def _label(course: Course) -> str:
    return course.name if course.strike else _PLAN


class _Report:
    def __init__(self, result: Projected) -> None:
        self._result, self._base = result, result.base
        self._study = result.filing.calculation.definition
        self._decimals = money_decimals(result.filing.calculation)
        self._years = [str(day.year) for day in result.dates]
        self._coverage = [line for line in self._study.headlines if line.role is Role.COVERAGE]
        self._main = self._coverage[0]

    def _amount(self, value: float, *, is_change: bool = False) -> Figure:
        return Figure(value if abs(value) > 1e-7 else 0, self._decimals, is_change=is_change)

    def _ratio(self, year: Year, line: Headline) -> Figure:
        if not isinstance(value := year.figure(line.cell.key), float):
            return Figure("n/a")
        return Figure(value, 1, is_ratio=True, tone="bad" if value < 1 else None)

    def _row(
        self, label: str, figures: Iterable[Figure | str], *, is_result: bool = False, first: int = 0
    ) -> Row:
        """The years that a course does not reach have no figure."""
        shown = list(figures)
        fields = [label.strip(), *shown, *[Figure("n/a")] * (len(self._years) - first - len(shown))]
        return Row(fields, is_result, indent=label.startswith(" "))

    def _amounts(self, course: Course, key: str, label: str, *, is_result: bool = False) -> Row:
        return self._row(
            label, (self._amount(year.number(key)) for year in course.years), is_result=is_result
        )

    def _lowest(self, course: Course, line: Headline) -> tuple[Figure, str]:
        ratios = zip((self._ratio(year, line) for year in course.years), self._years, strict=False)
        numbers = [each for each in ratios if isinstance(each[0].value, float)]
        return min(numbers, key=lambda each: each[0].value or 0, default=(Figure("n/a"), ""))

    def outlook(self) -> list[str]:
        years, main = self._base.years, self._main
        lowest, when = self._lowest(self._base, main)
        last = self._years[len(years) - 1]
        first, final = (self._ratio(year, main) for year in (years[0], years[-1]))
        grown = [
            f"{label} {years[-1].number(cell.key) / years[0].number(cell.key) - 1:+.0%}"
            for label, cell in zip(("own funds", "their requirement"), main.parts or (), strict=False)
            if years[0].number(cell.key) > 0
        ]
        said = [
            f"Under the plan, the {main.label} goes from {first} in {self._years[0]} to {final} in {last}: "
            f"{', '.join(grown)}." + f" It is lowest in {when}, at {lowest}." * (lowest not in (first, final))
        ]
        for (old, new), year in zip(pairwise(self._result.laws), self._years[1:], strict=True):
            if old != new:
                alone = self._ratio(Year(self._result.openings[new], {}), main)
                said.append(
                    f"From {year} the law is that of {new}, under which {self._years[0]} would have {alone}."
                )
        for course in self._result.courses:
            for line, capital, required in ((each, *each.parts) for each in self._coverage if each.parts):
                gaps = [year.number(required.key) - year.number(capital.key) for year in course.years]
                if short := [name for name, gap in zip(self._years, gaps, strict=False) if gap > 0]:
                    said.append(
                        f"{_label(course)}: the {line.label} is below 100% in {', '.join(short)}. "
                        f"Up to {self._amount(max(gaps))} of own funds are lacking."
                    )
        return said

    def tiles(self) -> list[Tile]:
        def tile(label: str, figure: Figure, detail: str) -> Tile:
            return Tile(label, figure, [detail], Badge("not covered", "bad") if figure.tone else None)

        years, main = self._base.years, self._main
        lowest, when = self._lowest(self._base, main)
        tiles = [
            tile(f"{main.label}, {self._years[0]}", self._ratio(years[0], main), "the return"),
            tile(
                f"{main.label}, {self._years[len(years) - 1]}", self._ratio(years[-1], main), "under the plan"
            ),
            tile("Lowest under the plan", lowest, f"in {when}"),
        ]
        stressed = [(*self._lowest(each, main), each) for each in self._result.courses[1:]]
        if stressed and all(not each.gaps and isinstance(low.value, float) for low, _, each in stressed):
            lowest, when, course = min(stressed, key=lambda each: each[0].value or 0)
            tiles.append(tile("Lowest under stress", lowest, f"in {when}: {course.name}"))
        return tiles

    def chart(self, course: Course) -> Chart:
        planned = [year.number(self._main.cell.key) for year in self._base.years]
        bars = []
        for number, year in enumerate(course.years):
            figure, value = self._ratio(year, self._main), year.number(self._main.cell.key)
            dot = planned[number] if course.strike and number < len(planned) else None
            bars.append(
                Bar(self._years[number], figure, 0, value, "deduction" if figure.tone else "module", dot=dot)
            )
        legend = "The line is 100%."
        if course.strike:
            legend = f"{self._what(course.strike)} {legend} The dots are the plan without it."
        return Chart(f"{self._main.label}: {course.name if course.strike else 'the plan'}", bars, legend, 1)

    def summary(self, course: Course, keys: Sequence[str]) -> Table:
        labels, rows = {line.cell: line.label for line in self._study.headlines}, []
        for line in self._coverage:
            rows += [
                self._amounts(course, cell.key, labels.get(cell, cell.label)) for cell in line.parts or ()
            ]
            rows.append(
                self._row(line.label, (self._ratio(year, line) for year in course.years), is_result=True)
            )
        for cell in self._result.cells(keys):
            is_ratio, values = cell.type.name == "ratio", (year.figure(cell.key) for year in course.years)
            decimals = self._decimals if cell.type.name == "money" else 2
            shown = (
                Figure(v if v is None or isinstance(v, float) else str(v), decimals, is_ratio) for v in values
            )
            rows.append(self._row(cell.key, shown))
        return Table("Coverage", ["At the end of", *self._years], rows)

    def ratios(self) -> Table:
        rows = [
            self._row(
                _label(each), (self._ratio(y, self._main) for y in each.years), is_result=not each.strike
            )
            for each in self._result.courses
        ]
        return Table(self._main.label, ["", *self._years], rows)

    def _what(self, strike: Strike) -> str:
        return f"In {self._years[strike.year]}: {strike.in_words()}."

    def stress(self, course: Course, keys: Sequence[str]) -> list[Block]:
        what = [self._what(each) for each in [course.strike] if each]
        notes = Sentences([*course.gaps, *course.estimated, *course.held], "list")
        return [Sentences(what), self.summary(course, keys), self.reconciliation(course), notes]

    def reconciliation(self, course: Course) -> Table:
        """A stress of the return itself has a column of its own."""
        first, funds = int(not (course.years and course.years[0].movements)), self._result.books.own_funds
        years, label = course.years[first:], dict(self._result.books.to_eligible)[funds]
        starts = [Year(self._result.filing, {}), *course.years][first : len(course.years)]

        def moved(label: str, movements: Sequence[Movement], *, is_result: bool = False) -> list[Row]:
            sums = (sum(year.movements.get(each, 0) for each in movements) for year in years)
            figures = [self._amount(each, is_change=True) for each in sums]
            return [self._row(label, figures, is_result=is_result, first=first)] * any(
                f.value for f in figures
            )

        def level(when: str, of: Sequence[Year]) -> Row:
            figures = (self._amount(year.number(funds)) for year in of)
            return self._row(f"{label} at the {when}", figures, is_result=True, first=first)

        rows = [level("start", starts)]
        for each in Movement:
            rows += moved(each.value, [each])
            rows += moved("Result before tax", RESULT, is_result=True) if each is RESULT[-1] else []
        return Table("Own funds and the result", ["", *self._years[first:]], [*rows, level("end", years)])

    def waterfall(self) -> Chart:
        years, funds = self._base.years, self._result.books.own_funds
        names, sums = {each: name for name, group in _BRIDGE.items() for each in group}, dict[str, float]()
        for each in Movement:
            name = names.get(each, each.value)
            sums[name] = sums.get(name, 0) + sum(year.movements.get(each, 0) for year in years)
        first, last = (
            (f"End of {self._years[n]}", self._amount(years[n].number(funds))) for n in (0, len(years) - 1)
        )
        steps = [(name, self._amount(amount, is_change=True)) for name, amount in sums.items()]
        return Chart(
            f"{dict(self._result.books.to_eligible)[funds]} over the plan", bridge([first, *steps, last])
        )

    def make_up(self) -> Table:
        rows = [
            self._amounts(self._base, line.cell.key, signed_label(line), is_result=line.role is Role.TOTAL)
            for line in steps_among(self._study.headlines)
        ]
        return self._filled("What needs the capital", rows)

    def listed(self, title: str, lines: Iterable[tuple[str, str]]) -> Table:
        rows = [
            self._amounts(self._base, key, label, is_result=not label.startswith(" ")) for key, label in lines
        ]
        return self._filled(title, rows)

    def _filled(self, title: str, rows: Iterable[Row]) -> Table:
        def has_amount(row: Row) -> bool:
            return any(isinstance(each, Figure) and each.value not in (0, "n/a") for each in row.fields)

        return Table(title, ["", *self._years], list(filter(has_amount, rows)))
