"""A business plan as data. A mistake in it is refused at its line, before anything is projected."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, NoReturn, TypeVar

from qis_workbook.actuarial.options import Checked, OptionError, entry
from qis_workbook.actuarial.tables import arguments as read
from qis_workbook.actuarial.toml_file import TomlFile, TomlSource
from qis_workbook.errors import UsageError
from qis_workbook.reader.spelling.values import LARGEST_NUMBER
from qis_workbook.steering.scenarios import Scenario, scenario_of
from qis_workbook.wording import counted

MOST_YEARS = 10
_TABLES = ("returns", "line", "life", "set", "scenario")
_ROUNDING = 0.005
"""By how much a pattern may miss 100%."""

_Entry = TypeVar("_Entry", bound=Checked)


@dataclass(frozen=True)
class Yearly:
    """One figure for all years, or a list with one for each. Call it with a year, counted from 1."""

    values: tuple[Any, ...]
    is_list: bool = False

    def __call__(self, year: int) -> Any:
        return self.values[min(year, len(self.values)) - 1]

    @classmethod
    def of(cls, given: object, what: str, each: read.Reader) -> Yearly:
        if isinstance(given, str | Mapping) or not isinstance(given, Collection):
            return cls((each(given, what),))
        return cls(tuple(each(one, f"{what}, in year {n},") for n, one in enumerate(given, 1)), True)


NONE = Yearly((0.0,))


def _yearly(reader: Any, lowest: float, highest: float, help_text: str, default: Yearly | None = None) -> Any:
    each = partial(reader, lowest=lowest, highest=highest)
    return entry(partial(Yearly.of, each=each), default, help_text, "FIGURE...")


def _pattern(given: object, what: str) -> tuple[float, ...]:
    shares = Yearly.of(given, what, partial(read.fraction, lowest=-0.2, highest=1)).values
    if abs(sum(shares) - 1) > _ROUNDING:
        raise UsageError(
            f"{what} adds up to {sum(shares):.1%}. Give the share that is paid within each year, "
            'so that they add up to 100%, as in ["60%", "30%", "10%"].'
        )
    return tuple(share / sum(shares) for share in shares)


_amounts = partial(_yearly, read.number, 0, LARGEST_NUMBER)
_signed = partial(_yearly, read.number, -LARGEST_NUMBER, LARGEST_NUMBER)
_shares = partial(_yearly, read.fraction)


@dataclass(frozen=True, kw_only=True, eq=False)
class Firm(Checked):
    """What stands before the first table."""

    years: int = entry(partial(read.whole, lowest=1, highest=MOST_YEARS), 0, f"Up to {MOST_YEARS}.", "N")
    tax_rate: Yearly | None = _shares(0, 0.6, "By default the return's.")
    other_expenses: Yearly = _amounts("What no expense ratio holds.", NONE)
    debt_interest: Yearly | None = _shares(0, 0.25, "The rate on subordinated, bank and other debt.")
    dividends: Yearly | None = _amounts("An amount, declared at the year's end.")
    payout: Yearly | None = _shares(0, 1, "A share of the profit after tax, on top of the dividends.")
    new_capital: Yearly = _amounts("What is paid in, for each year.", NONE)
    subordinated: Yearly | None = _signed("Tier 2 debt raised in each year, or with a minus redeemed.")


@dataclass(frozen=True, kw_only=True, eq=False)
class Returns(Checked):
    """Income and gains together, after the costs of managing the assets."""

    bonds: Yearly | None = _shares(-0.5, 0.25, "With loans and deposits.")
    equities: Yearly | None = _shares(-0.9, 0.5, "With participations.")
    property: Yearly | None = _shares(-0.9, 0.5, "With that for own use.")
    funds: Yearly | None = _shares(-0.9, 0.5, "With other investments.")
    cash: Yearly | None = _shares(-0.1, 0.25, "At bank.")
    linked: Yearly | None = _shares(-0.9, 0.5, "Assets held for linked policies.")


@dataclass(frozen=True, kw_only=True, eq=False)
class LinePlan(Checked):
    name: str = entry(read.text, "", "As in the return's keys, such as fire.", "NAME")
    gross_premiums: Yearly | None = _amounts("Earned. One more year may follow, for the last premium risk.")
    growth: Yearly | None = _shares(-1, 0.99, "Of the premiums, in place of their amounts.")
    retained: Yearly | None = _shares(0.01, 1, "Net over gross premiums. By default the return's.")
    net_loss_ratio: Yearly = _shares(0, 3, "Ultimate, undiscounted, and with claims expenses.")
    net_expense_ratio: Yearly = _shares(-0.5, 1, "All other expenses, less reinsurers' commissions.")
    pattern: tuple[float, ...] | None = entry(
        _pattern, None, "The shares of a year's claims paid in that year, the next, and so on.", "SHARE..."
    )
    run_off: tuple[float, ...] | None = entry(
        _pattern, None, "The shares of the return's claims provision paid in each year.", "SHARE..."
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class LifePlan(Checked):
    """From the firm's own model: the flows of each year, and the values at its end."""

    name: str = entry(read.text, "", "As in the return's keys, such as with_profit.", "NAME")
    premiums: Yearly = _amounts("Gross.")
    outgo: Yearly = _signed("Benefits, expenses and the net cost of reinsurance.")
    best_estimate: Yearly = _signed("Gross, with what is calculated as a whole.")
    ceded: Yearly | None = _signed("The recoverables, where the return has any.")
    discretionary: Yearly | None = _amounts("Future discretionary benefits, where the return has any.")
    capital_at_risk: Yearly | None = _amounts("Where the return has any.")


_NEEDED = {
    "years": "5",
    "name": '"fire"',
    "net_loss_ratio": '"65%"',
    "net_expense_ratio": '"30%"',
    "premiums": "[...]",
    "outgo": "[...]",
    "best_estimate": "[...]",
}
"""Of whichever table has them, with an example."""
_ONE_MORE = ("gross_premiums", "growth", "retained")
_ONE_OFF = ("new_capital", "subordinated")


class Strike(NamedTuple):
    """A stress at the end of a year, from which the plan goes on."""

    year: int
    scenario: Scenario
    loss_ratio: float = 0
    """Added to that of every line, in that year."""

    def in_words(self) -> str:
        own = f"loss ratios {self.loss_ratio * 100:+g} points" if self.loss_ratio else ""
        return ", ".join(filter(None, [self.scenario.in_words(), own]))


@dataclass(frozen=True, kw_only=True, eq=False)
class When(Checked):
    year: int = entry(partial(read.whole, lowest=0, highest=9999), 0, "At whose end it strikes.", "YEAR")
    loss_ratio: float = entry(
        partial(read.fraction, lowest=-0.5, highest=0.99), 0.0, "Such as +25%: added to that year's."
    )


class Plan:
    def __init__(self, source: TomlSource, opening_year: int, *, may_estimate: bool) -> None:
        self.may_estimate = may_estimate
        """Whether the results of the firm's own models may be taken in proportion to another shock."""
        self.file = file = TomlFile(source, "plan")
        file.allow((*Firm.described(), *_TABLES))
        own = {name: value for name, value in file.document.items() if name not in _TABLES}
        with file.at(""):
            self.years = Firm.checked({"years": own.get("years")}, "`{}`".format).years
            self.firm = self._checked(Firm, own)
        with file.at("returns"):
            self.returns = self._checked(Returns, file.document.get("returns", {}))
        self.lines, self.life = self._by_name("line", LinePlan), self._by_name("life", LifePlan)
        for line in self.lines.values():
            if (line.gross_premiums is None) == (line.growth is None):
                self.refuse('It needs either gross_premiums = [...] or growth = "3%".', line)
        with file.at("set"):
            given = read.settings(file.document.get("set", {}), "[set]").items()
            self.settings = {key: Yearly.of(each, key, lambda one, _: one) for key, each in given}
            self._check_lengths(self.settings)
        self.strikes = list(self._strikes(opening_year))

    def refuse(self, message: str, table: LinePlan | LifePlan | str = "", at: str = "") -> NoReturn:
        """At the line of the option `at` within a table, or else at that of the table."""
        if isinstance(table, str):
            place = table, 0
        else:
            heading, names = ("line", self.lines) if isinstance(table, LinePlan) else ("life", self.life)
            place, message = (heading, [*names].index(table.name)), f"{table.name}: {message}"
        with self.file.at(*place):
            raise OptionError(message, at)

    def _checked(self, kind: type[_Entry], table: object) -> _Entry:
        if not isinstance(table, Mapping):
            raise UsageError(f"It must be a table, with any of {', '.join(kind.described())}.")
        given = {str(name).replace("-", "_"): value for name, value in table.items()}
        checked = kind.checked(given, "`{}`".format)
        if lacking := [name for name in kind.described() if name in _NEEDED and given.get(name) is None]:
            raise UsageError(f"Add {' and '.join(f'{name} = {_NEEDED[name]}' for name in lacking)}.")
        self._check_lengths({name: each for name, each in vars(checked).items() if isinstance(each, Yearly)})
        return checked

    def _check_lengths(self, options: Mapping[str, Yearly]) -> None:
        for name, each in options.items():
            if each.is_list and len(each.values) not in (self.years, self.years + (name in _ONE_MORE)):
                raise OptionError(
                    f"`{name}` has {counted(len(each.values), 'figure')}, and the plan has "
                    f"{counted(self.years, 'year')}. Give one for each, or one without brackets for all.",
                    name,
                )
            if name in _ONE_OFF and each(1) and not each.is_list:
                listed = ", ".join([f"{each(1):.15g}", *["0"] * (self.years - 1)])
                raise OptionError(f"Say in which years, as in {name} = [{listed}].", name)

    def _by_name(self, heading: str, kind: Any) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for number, table in enumerate(self.file.each(heading)):
            with self.file.at(heading, number):
                line = self._checked(kind, table)
                if (name := line.name.lower().replace("-", "_")) in found:
                    raise OptionError(f"An earlier [[{heading}]] is {name} too. Keep one of them.", "name")
                found[name] = replace(line, name=name)
        return found

    def _strikes(self, opening_year: int) -> Iterator[Strike]:
        names = set()
        for number, table in enumerate(self.file.each("scenario")):
            with self.file.at("scenario", number):
                strike = self._strike(table, opening_year)
                if strike.scenario.name in names:
                    raise OptionError("An earlier scenario has this name too. Rename one.", "name")
                names.add(strike.scenario.name)
                yield strike

    def _strike(self, table: object, opening_year: int) -> Strike:
        shocks = {str(k).replace("-", "_"): v for k, v in table.items()} if isinstance(table, Mapping) else {}
        if "year" not in shocks:
            raise UsageError(f"Say when it strikes, as in year = {opening_year + 1}.")
        when = When.checked({name: shocks.pop(name, None) for name in When.described()}, "`{}`".format)
        year = when.year - opening_year * (when.year > MOST_YEARS)
        if not (first := int(bool(when.loss_ratio))) <= year <= self.years:
            span = f"{opening_year + first} to {opening_year + self.years}, or {first} to {self.years}"
            raise OptionError(f"`year` is {when.year}. Choose from {span}.", "year")
        # A bad year for claims needs no further shock.
        is_bare = when.loss_ratio and shocks.keys() <= {"name"}
        scenario = Scenario.checked(shocks) if is_bare else scenario_of(shocks, self.file)
        strike = Strike(year, scenario, when.loss_ratio)
        words = f"{strike.in_words()} in {opening_year + year}"
        name = scenario.name if shocks.get("name") else words[0].upper() + words[1:]
        if name.lower() in ("base", "plan"):
            raise OptionError(f"{name!r} is the name of the plan without a stress. Choose another.", "name")
        return strike._replace(scenario=replace(scenario, name=name))
