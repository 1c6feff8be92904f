"""Scenarios as data: what each moves, how a file gives them, and the usual ones."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from qis_workbook.actuarial.curves.discounting import Floats, SpotRates
from qis_workbook.actuarial.curves.quotes import read_curve
from qis_workbook.actuarial.options import Checked, OptionError, entry
from qis_workbook.actuarial.tables import arguments as read
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.actuarial.toml_file import TomlFile
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import content_of

BASE = "base"
"""The name of the return as it is."""


class Shock(NamedTuple):
    label: str
    usual: float
    """Its size in the usual set, which has it both ways."""
    lowest: float
    highest: float
    is_added: bool = False
    """Whether it is added to a rate, and is no share of an amount."""

    def read(self, given: object, what: str) -> float:
        if read.is_bare(given) and abs(read.fraction(given, what, -np.inf, np.inf)) >= 1:
            raise UsageError(f'{what} is {given}. Write it with its unit, as "{self.words(-self.usual)}".')
        return read.fraction(given, what, self.lowest, self.highest)

    def words(self, size: float) -> str:
        if not size:
            return "unchanged"
        return f"{size * 10_000:+z.4g}bp" if self.is_added else f"{round(size * 100, 1):+zg}%"


SHOCKS = {
    "equity": Shock("equities", 0.25, -1, 2),
    "property": Shock("property", 0.25, -1, 2),
    "rates": Shock("rates", 0.005, -0.05, 0.09, True),
    "corporate_spreads": Shock("corporate spreads", 0.005, -0.05, 0.09, True),
    "government_spreads": Shock("government spreads", 0.005, -0.05, 0.09, True),
    "currency": Shock("foreign currencies", 0.1, -0.99, 2),
    "claims": Shock("claims provisions", 0.1, -0.99, 5),
    "premiums": Shock("next year's premiums", 0.1, -1, 5),
    "volatility_adjustment": Shock("volatility adjustment", 0, -0.02, 0.02, True),
}


def _shock(name: str, help_text: str) -> Any:
    return entry(SHOCKS[name].read, 0.0, help_text)


def _by_currency(reader: read.Reader, help_text: str, metavar: str) -> Any:
    each = partial(read.by_name, read=reader, read_name=read.currency)
    return entry(each, None, help_text, f"[CURRENCY=]{metavar}")


@dataclass(frozen=True, kw_only=True, eq=False)
class Scenario(Checked):
    name: str = entry(read.text, "", "By default, its shocks in words.", "NAME")
    equity: float = _shock("equity", "Such as -25%. With participations, and funds not looked through.")
    property: float = _shock("property", "Such as -25%. With the collateral of mortgages.")
    rates: float = _shock("rates", "Such as -50bp. Added to every basic spot rate.")
    curve: Mapping[str, Any] | None = _by_currency(
        read.curve, "New spot rates, or a flat rate. The shock to rates is added.", "FILE"
    )
    """Those under an empty name are the reporting currency's."""
    corporate_spreads: float = _shock("corporate_spreads", "Such as +100bp.")
    government_spreads: float = _shock("government_spreads", "Such as +100bp.")
    currency: Mapping[str, float] | None = _by_currency(
        SHOCKS["currency"].read, "Such as -10%: how foreign currencies move against yours.", "SHARE"
    )
    """An empty name stands for all others."""
    claims: float = _shock("claims", "Such as +10%. The claims provisions, gross and ceded.")
    premiums: float = _shock("premiums", "Such as +10%. Next year's volumes.")
    volatility_adjustment: float = _shock("volatility_adjustment", "Such as +20bp. By default it is held.")
    symmetric_adjustment: str = entry(
        partial(read.one_of, choices=("held", "follows")), "held", "As equities move.", "", "held", "follows"
    )
    estimate: bool = entry(
        read.flag, False, "Take the results of your own models in proportion to the shock.", "", "yes", "no"
    )
    set: Mapping[str, Any] | None = entry(
        read.settings, None, "Any input or parameter, by its key. It wins over the shocks.", "[KEY=]VALUE"
    )
    reach: float = 1.0
    """How many times it was scaled, and so how much of the way to `curve` is gone."""

    def shocks(self) -> Iterator[tuple[str, str, float]]:
        """Each that is not nil: its name, its currency if it has one, and its size."""
        for name in SHOCKS:
            given = getattr(self, name)
            sizes = given if isinstance(given, Mapping) else {"": given}
            yield from ((name, code, size) for code, size in sizes.items() if size)

    def has_shocks(self) -> bool:
        """A new curve counts as one. What it only sets does not."""
        return any(self.shocks()) or bool(self.curve)

    def scaled(self, times: float) -> Scenario:
        sizes: dict[str, Any] = {name: getattr(self, name) * times for name in SHOCKS if name != "currency"}
        rises = {code: size * times for code, size in (self.currency or {}).items()}
        return replace(self, **sizes, currency=rises, reach=self.reach * times)

    def furthest(self) -> float:
        """How many times it can be taken before a shock leaves its range."""
        limits = ((SHOCKS[name].lowest, SHOCKS[name].highest, size) for name, _, size in self.shocks())
        return min((max(lowest / size, highest / size) for lowest, highest, size in limits), default=np.inf)

    def in_words(self) -> str:
        part = "" if self.reach == 1 else f"{self.reach:.0%} of the way to "
        words = [f"{code or SHOCKS[n].label} {SHOCKS[n].words(size)}" for n, code, size in self.shocks()]
        words += [f"{part}a new curve"] * bool(self.curve)
        return ", ".join([*words, *(f"{key} = {value}" for key, value in (self.set or {}).items())])

    def rise_of(self, currency: str, home: str) -> float:
        rises = self.currency or {}
        return 0.0 if currency == home else rises.get(currency, rises.get("", 0.0))

    def curve_in(self, home: str) -> Callable[[str, Floats, Floats], Floats]:
        """From a currency, times and their basic spot rates to the rates in this scenario."""
        new: dict[str, SpotRates] = {}
        for code, source in (self.curve or {}).items():
            (curve := read_curve(source, code or home)).require_basic("A scenario's curve")
            new[code or home] = curve.spot

        def moved(currency: str, times: Floats, spots: Floats) -> Floats:
            way = new[currency](times) - spots if currency in new else 0.0
            return spots + self.reach * way + self.rates

        return moved


def scenario_of(table: object, file: TomlFile) -> Scenario:
    """From the table of one [[scenario]] in that file."""
    if not isinstance(table, Mapping):
        raise UsageError('A scenario is a table of shocks, such as equity = "-25%" under [[scenario]].')
    scenario = Scenario.checked(
        {str(key).replace("-", "_"): each for key, each in table.items()}, "`{}`".format
    )
    if not scenario.in_words():
        raise UsageError('This scenario moves nothing. Give it a shock, such as equity = "-25%".')
    if scenario.name.lower() == BASE:
        raise OptionError(f"{BASE!r} is the name of the return without a stress. Choose another.", "name")
    curves = {code: _with_content(each, file.file) for code, each in (scenario.curve or {}).items()}
    return named(replace(scenario, curve=curves))


def _with_content(curve: TableSource | float, find: Callable[[str], Any]) -> TableSource | float:
    if not isinstance(curve, TableSource) or curve.content is not None:
        return curve
    try:
        return replace(curve, content=content_of(find(curve.name)))
    except UsageError as error:
        raise OptionError(str(error), "curve") from None


def named(scenario: Scenario) -> Scenario:
    """By its shocks, unless it has a name."""
    words = scenario.in_words()
    words = words[:1].upper() + words[1:] if scenario.has_shocks() else words
    return replace(scenario, name=scenario.name or words)


def _of_sizes(sizes: Mapping[str, float]) -> Scenario:
    given: dict[str, Any] = {name: {"": size} if name == "currency" else size for name, size in sizes.items()}
    return named(Scenario(**given))


def usual_scenarios(shocks: Iterable[str]) -> list[Scenario]:
    """Each both ways. No law prescribes their sizes."""
    sizes = ((name, sign * SHOCKS[name].usual) for name in shocks for sign in (-1, 1))
    return [_of_sizes({name: size}) for name, size in sizes if size]


class Grid(NamedTuple):
    """Every pair of the sizes of two shocks."""

    sizes: Mapping[str, Sequence[float]]
    """Of the shock down its rows, and of that across its columns."""

    @classmethod
    def of(cls, given: object) -> Grid:
        """From two shocks with their sizes; or from their names alone, for up to twice the usual size."""
        lists = given if isinstance(given, Mapping) else dict.fromkeys(read.keys(given, "The grid"))
        sizes, known = {}, [name for name, shock in SHOCKS.items() if shock.usual]
        for spelt, each in lists.items():
            if (name := str(spelt).replace("-", "_")) not in known:
                raise OptionError(f"A grid has no shock {spelt!r}, only {', '.join(known)}.", name)
            each = [step * SHOCKS[name].usual for step in range(-2, 3)] if each is None else each
            try:
                sizes[name] = [
                    SHOCKS[name].read(size, f"`{name}`") for size in np.ravel(np.array(each, object))
                ]
            except UsageError as error:
                raise OptionError(str(error), name) from None
        if len(sizes) != 2 or not all(sizes.values()):
            raise UsageError("A grid takes two different shocks, such as equity and rates.")
        return cls(sizes)

    def scenarios(self) -> list[Scenario]:
        """Row by row. That of no shock has no name."""
        return [_of_sizes(dict(zip(self.sizes, pair, strict=True))) for pair in product(*self.sizes.values())]


def read_scenarios(file: TomlFile, check: Callable[[Scenario], object]) -> tuple[list[Scenario], Grid | None]:
    """`check` holds a scenario against the return, so that its mistakes get their line too."""
    file.allow(("scenario", "grid"))
    found: dict[str, Scenario] = {}
    for number, table in enumerate(file.each("scenario")):
        with file.at("scenario", number):
            check(scenario := scenario_of(table, file))
            if found.setdefault(scenario.name, scenario) is not scenario:
                raise OptionError(f"An earlier scenario is called {scenario.name!r} too. Rename one.", "name")
    with file.at("grid"):
        grid = Grid.of(file.document["grid"]) if "grid" in file.document else None
        if not (found or grid):
            raise UsageError(
                'It has no scenario. Start each with [[scenario]], and add equity = "-25%", say.'
            )
    return list(found.values()), grid
