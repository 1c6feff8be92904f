"""A return, rolled forward by a business plan: without a stress, and under each of the plan's."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from math import isclose
from typing import Any, NamedTuple, cast

from qis_workbook.actuarial.toml_file import TomlSource
from qis_workbook.errors import DefinitionError, InputError, QisError, UsageError
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition
from qis_workbook.model.standard_rules import NOT_CARRIED
from qis_workbook.model.types import Value
from qis_workbook.pipeline.catalogue import chosen_definition, deriving_module
from qis_workbook.pipeline.conversion import convert, succession_to, understated
from qis_workbook.pipeline.editions import Edition
from qis_workbook.pipeline.filing import Filing
from qis_workbook.reader.spelling.conventions import Conventions
from qis_workbook.steering.accounts import Books, ExhaustedError, Movement, Movements, Scaled
from qis_workbook.steering.plans import Plan, Strike
from qis_workbook.steering.revaluation import Stressable
from qis_workbook.steering.scenarios import BASE
from qis_workbook.steering.stress import further_cells
from qis_workbook.wording import listed

_USUAL_YEARS = 3
_KEPT = re.compile(r"Kept unchanged: (.*) \(")


class Year(NamedTuple):
    filing: Filing
    """The return at its end."""
    movements: Movements

    def figure(self, key: str) -> Value:
        calculation = self.filing.calculation
        return calculation[key] if key in calculation.definition.cells else None

    def number(self, key: str) -> float:
        return value if isinstance(value := self.figure(key), float | int) else 0.0


@dataclass
class Course:
    """The years of the plan, or of one of its scenarios."""

    strike: Strike | None
    years: list[Year] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    """Why it ends early, and the remedy."""
    held: list[str] = field(default_factory=list)
    estimated: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.strike.scenario.name if self.strike else BASE


def later(day: datetime.date, years: int) -> datetime.date:
    is_leap_day = (day.month, day.day) == (2, 29)
    return day.replace(year=day.year + years, day=day.day - (is_leap_day and years > 0))


def can_project(study: Definition) -> bool:
    return hasattr(deriving_module(study), "books")


def outline_of(filing: Filing) -> dict[str, Any]:
    """A plan to start from, which only names the return's lines of business."""
    business: Any = getattr(deriving_module(filing.calculation.definition), "business", lambda _: {})
    tables = {table: [{"name": name} for name in names] for table, names in business(filing).items() if names}
    return {"years": _USUAL_YEARS, **tables}


class Projected:
    def __init__(self, filing: Filing, plan: TomlSource, *, estimate: bool = False) -> None:
        self.filing, self._study = filing, filing.calculation.definition
        if not can_project(self._study):
            raise UsageError(f"{self._study.name} has no projection. Give a return of Solvency II.")
        if not isinstance(day := filing.calculation["general.date"], datetime.date):
            raise UsageError("A projection starts from the reporting date. Give general.date in the return.")
        self._module = cast("Any", deriving_module(self._study))
        self.plan = Plan(plan, day.year, may_estimate=estimate)
        self.dates = [later(day, number) for number in range(self.plan.years + 1)]
        self.laws = [self._study.name, *(self._module.law_on(d, self._study.name) for d in self.dates[1:])]
        self.books: Books = self._module.books(filing, self.plan)
        self._all_books = [self.books]
        studies = [self._study, *map(chosen_definition, dict.fromkeys(filter(self._is_later, self.laws)))]
        self._check_keys(studies)
        self.openings = {self._study.name: filing} | {each.name: self._under(each) for each in studies[1:]}
        self._check_values()
        self.courses = [self._course(strike) for strike in (None, *self.plan.strikes)]

    def _is_later(self, law: str) -> bool:
        return law != self._study.name

    def _check_keys(self, studies: Sequence[Definition]) -> None:
        for key in self.plan.settings:
            if all(study.find(key) is None for study in studies):
                self.plan.refuse(studies[-1].explain_unknown(key), "set", key)

    def _check_values(self) -> None:
        for opening in self.openings.values():
            for year in range(1, len(self.dates)):
                for key in self.plan.settings:
                    self._chosen(opening, year, [key])
        for number, strike in enumerate(self.plan.strikes):
            with self.plan.file.at("scenario", number):
                for law in dict.fromkeys(self.laws[strike.year :]):
                    Stressable(self.openings[law]).check(strike.scenario)

    def _chosen(self, filing: Filing, year: int, keys: Iterable[str]) -> tuple[dict[str, Value], Calibration]:
        """What the plan sets for a year, as far as this study has it."""
        study = filing.calculation.definition
        changes = {key: self.plan.settings[key](year) for key in keys if study.find(key) is not None}
        try:
            return Filing(filing.calculation, ()).parsed(changes, Conventions())
        except QisError as error:
            reason = error.findings[0].message if isinstance(error, InputError) else error
            self.plan.refuse(f"{min(changes)}: {reason}", "set", min(changes))

    def _under(self, study: Definition) -> Filing:
        """A closing is derived again, with the plan's answers to what only this study asks."""
        new = [key for key in self.plan.settings if self._study.find(key) is None]
        blank = Filing(Edition(study).blank(), ())
        for key in new:
            self._chosen(blank, 1, [key])
        converted = convert(self.filing, study, {key: self.plan.settings[key](1) for key in new})
        succession = succession_to(study, self._study)
        if not self.plan.may_estimate and (keys := understated(converted, succession, self.plan.settings)):
            self.plan.refuse(
                f"Under {study.name}, these losses may be higher, and the return cannot show by how much: "
                f"{listed(keys)}. Give them under [set], or project a closing that derives them. "
                "--estimate keeps them as they are.",
                "set",
            )
        return self.books.after_law(self.filing.calculation, converted)

    def _course(self, strike: Strike | None) -> Course:
        """Each law is followed from year 0, so that a closing's tables count under it in every year."""
        course, funds = Course(strike), self.books.own_funds
        level = Year(self.filing, {}).number(funds)
        for law, opening in self.openings.items():
            count = len(self.laws) - self.laws[::-1].index(law)
            years = list(islice(self._years(opening, course), count))
            for number in range(len(course.years), len(years)):
                year = years[number]
                if number and self.laws[number - 1] != law:
                    year.movements[Movement.LAW] = years[number - 1].number(funds) - level
                moved, level = level + sum(year.movements.values()), year.number(funds)
                scale = sum(map(abs, (level, *year.movements.values())))
                if not isclose(moved, level, abs_tol=1e-7 * scale):
                    raise DefinitionError(
                        f"In year {number}, the result gives own funds of {moved:,.2f}, and the balance "
                        f"sheet {level:,.2f}. {law} has not rolled it forward whole."
                    )
                course.years.append(year)
            if course.gaps:
                break
        return course

    def _years(self, filing: Filing, course: Course) -> Iterator[Year]:
        books: Books = self._module.books(filing, self.plan)
        self._all_books.append(books)
        year, strike = Year(filing, {}), course.strike
        for number, day in enumerate(self.dates):
            if number:
                values, calibration = self._chosen(year.filing, number, self.plan.settings)
                start = year.filing.with_values({}, calibration)
                try:
                    end = books.next_year(start, {**values, "general.date": day}, strike)
                except ExhaustedError as error:
                    course.gaps.append(f"In {day.year}, {error}")
                    return
                year = Year(Filing(end.calculation, (), self.filing.paths), end.movements)
            if strike and strike.year == number and strike.scenario.in_words():
                scenario = replace(
                    strike.scenario, estimate=strike.scenario.estimate or self.plan.may_estimate
                )
                outcome = Stressable(year.filing).under(scenario)
                if outcome.filing is None:
                    course.gaps += dict.fromkeys(outcome.gaps)
                    return
                course.held, course.estimated = list(outcome.held), list(outcome.estimated)
                before, year = year.number(books.own_funds), year._replace(filing=outcome.filing)
                year.movements[Movement.STRESS] = year.number(books.own_funds) - before
            yield year

    @property
    def base(self) -> Course:
        return self.courses[0]

    @property
    def assumed(self) -> list[str]:
        """What the plan left open, and then what a change of law did not reach."""
        said = list(self.books.assumed)
        for law in filter(self._is_later, self.openings):
            findings = self.openings[law].reading_findings()
            kept = [found[1] for each in findings if (found := _KEPT.search(each.message))]
            said += [each.message for each in findings if each.rule == NOT_CARRIED.id]
            said += [
                f"These were entered under the earlier law, and are not worked out again under {law}: "
                f"{'; '.join(kept)}. `qis impact --to {law}` lists their keys."
            ] * bool(kept)
        return said

    @property
    def scaled(self) -> list[Scaled]:
        return sorted({each for books in self._all_books for each in books.scaled})

    @cached_property
    def findings(self) -> list[Finding]:
        """Those of the return."""
        return self.filing.findings()

    @cached_property
    def later_findings(self) -> list[Finding]:
        """The errors and warnings that the plan's years add, each in the first year that has it."""
        known = {(finding.rule, finding.key) for finding in self.findings}
        found: dict[object, Finding] = {}
        for day, year in zip(self.dates[1:], self.base.years[1:], strict=False):
            for each in year.filing.faults():
                if each.severity is not Severity.NOTE and (cause := (each.rule, each.key)) not in known:
                    message = f"From {day.year}: {each.message}"
                    found.setdefault(cause, Finding(each.rule, each.severity, message, key=each.key))
        return list(found.values())

    def cells(self, patterns: Sequence[str]) -> list[Cell]:
        """Under the last year's law."""
        return further_cells(self.openings[self.laws[-1]].calculation.definition, patterns)

    def rows(self, keys: Sequence[str] = ()) -> list[dict[str, Any]]:
        """The usual figures, these, and the movements. A year that cannot be calculated has no values."""
        listed = (*self.books.balance_sheet, *self.books.to_eligible, *self.books.tiers)
        usual = [*(line.cell.key for line in self._study.headlines), *(key for key, _ in listed)]
        wanted, rows = [*usual, *(cell.key for cell in self.cells(keys))], []
        for course in self.courses:
            for number in range(len(self.dates)):
                year = course.years[number] if number < len(course.years) else None
                figures = {key: year and year.figure(key) for key in wanted}
                figures |= {each.key: year and year.movements.get(each, 0.0) + 0.0 for each in Movement}
                rows += [
                    {"scenario": course.name, "year": number, "key": key, "value": value}
                    for key, value in figures.items()
                ]
        return rows
