"""The options of each derivation. The commands, the recipes and the Python functions all come from these."""

import datetime
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, ClassVar, NamedTuple, Self

from qis_workbook.actuarial.tables import arguments as read
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.errors import UsageError
from qis_workbook.reader.spelling.values import LARGEST_NUMBER

REVISED = "solvency2-2027"
"""The method of the curve under that law."""
LONGEST_MATURITY = 200
FOR_RETURN, _AMOUNTS, _ADJUSTING = "The return", "Amounts", "Adjustments"
_LOADINGS = "Reinsurance and expenses"

CurveChoice = Mapping[str, TableSource | float]
"""By currency. That under an empty name is the reporting currency's."""


class Type(NamedTuple):
    read: read.Reader
    metavar: str
    """As `--help` shows it. One that starts with `[` may be repeated, with a name before each value.

    The page chooses a form's control by it.
    """
    choices: tuple[str, ...] = ()


class Option(NamedTuple):
    type: Type
    help: str
    panel: str | None
    default: object


def _option(of_type: Type, help_text: str, default: object = None, panel: str | None = None) -> Any:
    return field(default=default, metadata={"option": Option(of_type, help_text, panel, default)})


def _one_of(*choices: object) -> Type:
    words = tuple(map(str, choices))
    return Type(partial(read.one_of, choices=choices), "|".join(words), words)


def _ranged(reader: Callable[..., Any], metavar: str, lowest: float, highest: float, **more: object) -> Type:
    return Type(partial(reader, lowest=lowest, highest=highest, **more), metavar)


def _by_segment(of_type: Type) -> Type:
    return Type(partial(read.by_name, read=of_type.read), f"[SEGMENT=]{of_type.metavar}")


def _by_currency(reader: read.Reader, metavar: str) -> Type:
    return Type(partial(read.by_name, read=reader, read_name=read.currency), f"[CURRENCY=]{metavar}")


FLAG, YES_OR_NO = Type(read.flag, "", ("yes", "no")), Type(read.flag, "yes|no", ("yes", "no"))
_TABLE, _CURRENCY = Type(read.table, "FILE"), Type(read.currency, "CODE")
TABLES = Type(read.tables, "FILE|FOLDER")
_AMOUNT, _TIMING = _ranged(read.number, "AMOUNT", 0, LARGEST_NUMBER), _one_of("end", "middle")
_KEYS, _SHARE = Type(read.keys, "KEY,..."), _ranged(read.fraction, "SHARE", 0, 1)
_TAIL = _ranged(read.factor, "FACTOR|fit", 0.5, 3, words=["fit"])

_segment = partial(_option, Type(read.text, "NAME"), "The segment of rows that name none.")
_timing = partial(_option, _TIMING, "When, within its period, an amount is paid.")
_run_off = partial(
    _option, _one_of("together", "apart"), "In a recipe: how life and non-life risk run off, for the margin."
)
_total_assets = partial(_option, _AMOUNT, "What concentrations are measured against, if not the list's sum.")


def entry(reader: read.Reader, default: object, help_text: str, metavar: str = "RATE", *choices: str) -> Any:
    """A field of a `Checked` that a file or a form gives, and no command."""
    return _option(Type(reader, metavar, choices), help_text, default)


class OptionError(UsageError):
    def __init__(self, message: str, option: str = "") -> None:
        super().__init__(message)
        self.option = option


@dataclass(frozen=True, kw_only=True, eq=False)
class Checked:
    """Of its fields, a user may give those that are described as options."""

    @classmethod
    def described(cls) -> dict[str, Option]:
        """A derivation's own options first, then those that it shares."""
        found = {each.name: each.metadata["option"] for each in fields(cls) if each.metadata}
        return dict(sorted(found.items(), key=lambda pair: bool(pair[1].panel)))

    @classmethod
    def checked(cls, given: Mapping[str, object], spell: Callable[[str], str] = str) -> Self:
        """`spell` gives an option's name as its user writes it. `None` is an option that is left out."""
        known, values = cls.described(), dict[str, Any]()
        for name, value in given.items():
            if name not in known:
                raise OptionError(f"There is no option {name!r}, only {', '.join(known)}.", name)
            try:
                values |= {} if value is None else {name: known[name].type.read(value, spell(name))}
            except UsageError as error:
                raise OptionError(str(error), name) from None
        return cls(**values)


@dataclass(frozen=True, kw_only=True, eq=False)
class Options(Checked):
    date: datetime.date | None = _option(
        Type(read.date, "YYYY-MM-DD"), "The reporting date.", panel=FOR_RETURN
    )
    keep: tuple[str, ...] = _option(_KEYS, "Inputs of the base that win over the table's.", (), FOR_RETURN)
    replace: tuple[str, ...] = _option(_KEYS, "Inputs of the base that give way to it.", (), FOR_RETURN)

    def settling(self, others: Sequence["Options"]) -> Self:
        """With their answers to clashes too."""
        keep, give_up = (
            tuple(key for each in (self, *others) for key in getattr(each, name))
            for name in ("keep", "replace")
        )
        return replace(self, keep=keep, replace=give_up)

    def tables(self) -> Iterator[TableSource]:
        for value in vars(self).values():
            many = value.values() if isinstance(value, Mapping) else value
            for each in many if isinstance(value, Mapping | tuple) else [value]:
                yield from [each] if isinstance(each, TableSource) else []

    def with_tables(self, change: Callable[[TableSource], TableSource]) -> Self:
        def changed(value: object) -> Any:
            if isinstance(value, Mapping):
                return {name: changed(each) for name, each in value.items()}
            if isinstance(value, tuple):
                return tuple(map(changed, value))
            return change(value) if isinstance(value, TableSource) else value

        return replace(self, **changed(vars(self)))


@dataclass(frozen=True, kw_only=True, eq=False)
class Amounts(Options):
    unit: int | None = _option(
        Type(read.unit, "1|1000|1000000"), "Of a table that states none, if not the base's.", panel=_AMOUNTS
    )
    currency: str | None = _option(
        _CURRENCY, "Of the amounts that name none; and of the result, without a base.", panel=_AMOUNTS
    )
    exchange_rates: TableSource | None = _option(
        Type(read.exchange_rates, "FILE"),
        "A table of currency and rate: what one of each is worth in the reporting currency.",
        panel=_AMOUNTS,
    )
    converted: bool = _option(
        FLAG, "The amounts are in one currency already, whatever the column currency says.", False, _AMOUNTS
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Discounted(Amounts):
    curve: CurveChoice | None = _option(
        _by_currency(read.curve, "FILE"),
        "A table of spot rates, or EIOPA's workbook. One for each currency.",
    )
    flat_rate: CurveChoice | None = _option(
        _by_currency(read.interest_rate, "RATE"), "One rate instead of a curve, such as 3%."
    )

    def __post_init__(self) -> None:
        if (self.curve or {}).keys() & (self.flat_rate or {}).keys():
            raise OptionError("A curve and a flat rate each say what to discount with. Give one of them.")

    @property
    def curves(self) -> CurveChoice:
        return {**(self.flat_rate or {}), **(self.curve or {})}

    def with_usual_curve(self, usual: TableSource, home: str | None) -> Self:
        """For the reporting currency, unless that has one already."""
        is_given = "" in self.curves or home in self.curves
        return self if is_given else replace(self, curve={"": usual, **(self.curve or {})})


@dataclass(frozen=True, kw_only=True, eq=False)
class Loaded(Discounted):
    """Of what gives provisions."""

    nets_allow_for_default: ClassVar[bool] = True
    """Whether net figures in such a table can: a triangle has only what was recovered."""

    net_share: Mapping[str, float] | None = _option(
        _by_segment(_SHARE), "Net over gross, where the table has nothing net.", panel=_LOADINGS
    )
    claims_expenses: Mapping[str, float] | None = _option(
        _by_segment(_ranged(read.fraction, "SHARE", 0, 0.5)),
        "Of the gross claims, where those leave them out. Reinsurers bear none.",
        panel=_LOADINGS,
    )
    reinsurers: Mapping[str, float] | None = _option(
        Type(read.shares, "[NAME=]SHARE"),
        "Who owes the recoverables: names in the base's list of counterparties.",
        panel=_LOADINGS,
    )
    default_probability: float | None = _option(
        _ranged(read.fraction, "RATE", 0, 0.2),
        "Of the reinsurers, within a year, if not by their steps. 0 if the net figures allow for it.",
        panel=_LOADINGS,
    )

    run_off: str | None = _run_off()

    @property
    def has_loadings(self) -> bool:
        return bool(self.net_share or self.claims_expenses or self.reinsurers or self.default_probability)


@dataclass(frozen=True, kw_only=True, eq=False)
class ProvisionOptions(Loaded):
    approach: str = _option(
        _one_of("curve", "duration"), "The full curve, or its rate at each segment's duration.", "curve"
    )
    timing: str | None = _timing()
    outgo: str | None = _option(_one_of("positive", "negative"), "The sign of what the undertaking pays.")
    segment: str | None = _segment()
    adds: bool | None = _option(
        YES_OR_NO, "In a recipe: whether a side adds to other tables', or holds them too."
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class MarginOptions(Discounted):
    scr: float | None = _option(_AMOUNT, "Today's SCR, for a table of best estimates alone.")
    cost_of_capital: float | None = _option(
        _ranged(read.fraction, "RATE", 0, 0.5), "Where the study has no such parameter. By default 6%."
    )
    segment: str | None = _segment()


@dataclass(frozen=True, kw_only=True, eq=False)
class CreditOptions(Amounts):
    total_assets: float | None = _total_assets()


@dataclass(frozen=True, kw_only=True, eq=False)
class ReserveOptions(Loaded):
    nets_allow_for_default: ClassVar[bool] = False

    method: str = _option(_one_of("mack", "bootstrap"), "Which of the two gives the inputs.", "mack")
    incremental: bool = _option(FLAG, "The amounts are the payments of each period.", False)
    cumulative: bool = _option(FLAG, "The amounts are cumulative, however much they fall.", False)
    development: str | None = _option(
        _one_of("year", "half-year", "quarter", "month"),
        "What development 1, 2, 3 counts, if no heading says.",
    )
    tail: Mapping[str, float | str] | None = _option(
        _by_segment(_TAIL),
        "Development after the last period, such as 1.05.",
    )
    timing: str = _timing("middle")
    segment: str | None = _segment()
    simulations: int = _option(_ranged(read.whole, "N", 100, 200_000), "Of the bootstrap.", 10_000)
    seed: int = _option(_ranged(read.whole, "N", 0, 2**32), "Of the bootstrap's random numbers.", 1)


@dataclass(frozen=True, kw_only=True, eq=False)
class AssetOptions(Discounted):
    details: TableSource | None = _option(_TABLE, "S.06.02's second table, if it is a file of its own.")
    derivatives: tuple[TableSource, ...] = _option(
        TABLES, "Derivatives that the list lacks, as in S.08.01, which may be in two files.", ()
    )
    funds: tuple[TableSource, ...] = _option(
        TABLES, "The holdings of funds: Tripartite Templates, or the list's columns and fund.", ()
    )
    trade: TableSource | None = _option(_TABLE, "A proposed trade: rows to buy, or with a minus to sell.")
    cash_flows: TableSource | None = _option(
        _TABLE, "Cash flows of single assets: id, time or date, and amount."
    )
    total_assets: float | None = _total_assets()


@dataclass(frozen=True, kw_only=True, eq=False)
class PoolOptions(Options):
    """Of a step that has no table, and works on the cash flows of the earlier ones."""

    function: str = _option(Type(read.text, "NAME"), "That of the study which takes them.")
    run_off: str | None = _run_off()


@dataclass(frozen=True, kw_only=True, eq=False)
class SheetOptions(Options):
    """Of a study's term-structure sheet."""

    currency: str | None = _option(
        _CURRENCY, "Of the curve, and so which of EIOPA's to take. By default the return's."
    )
    column: str = _option(
        _one_of("first", "second", "third"), "The column of the term-structure sheet.", "first", FOR_RETURN
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class CurveOptions(SheetOptions):
    method: str = _option(
        _one_of("constant-forward", "smith-wilson", REVISED),
        "How to interpolate and extrapolate.",
        "constant-forward",
    )
    years: int | None = _option(
        _ranged(read.whole, "N", 1, LONGEST_MATURITY),
        "The longest maturity to give. By default 100, or EIOPA's.",
    )
    ufr: float | None = _option(
        _ranged(read.fraction, "RATE", -0.02, 0.2),
        "The ultimate forward rate, which the last two methods need.",
    )
    alpha: float | str | None = _option(
        _ranged(read.factor, "A|search", 0.01, 2, words=["search"]),
        "The speed of convergence. By default searched for by EIOPA's rule, and from 2027 the law's.",
    )
    last_liquid_point: int | None = _option(
        _ranged(read.whole, "YEARS", 1, 50),
        "Smith-Wilson fits no later rate. From 2027 it is the first smoothing point: 20 for the euro.",
    )
    weights: Mapping[int, float] | None = _option(
        Type(
            partial(
                read.by_name,
                read=partial(read.fraction, lowest=0, highest=1),
                read_name=partial(read.whole, lowest=1, highest=LONGEST_MATURITY),
            ),
            "[YEARS=]SHARE",
        ),
        "From 2027: those of the last liquid forward rate. By default EIOPA's, for the euro.",
    )
    from_2027: TableSource | None = _option(
        Type(read.rates, "FILE"), "In a recipe: the spot rates that the law of 2027 gives for the same day."
    )
    convergence_point: float | None = _option(
        _ranged(read.number, "YEARS", 1, 2 * LONGEST_MATURITY),
        "For the search for alpha. By default 40 after the last rate, and at least 60.",
    )
    quotes: str | None = _option(
        _one_of("swap", "spot"), "What the rates are. Par swaps, unless their heading is spot."
    )
    coupons_per_year: int = _option(_one_of(1, 2, 4, 12), "Of the swaps.", 1)
    points_per_year: int = _option(_one_of(1, 2, 4, 12), "Of the result.", 1)
    credit_adjustment: float = _option(
        _ranged(read.fraction, "RATE", 0, 0.02), "Deducted from each rate, such as 10bp.", 0, _ADJUSTING
    )
    volatility_adjustment: bool = _option(
        FLAG, "Take the rates with it too: EIOPA's, or the column with_adjustment.", False, _ADJUSTING
    )
    illiquidity_premium: float | str | None = _option(
        Type(read.rate_or_currency, "RATE"), "Such as 53bp; or EUR or GBP for QIS5's.", panel=_ADJUSTING
    )
    illiquidity_cutoff: float | None = _option(
        _ranged(read.number, "YEARS", 0, LONGEST_MATURITY),
        "After this, it runs off in five years.",
        panel=_ADJUSTING,
    )
    illiquidity_bucket: str | None = _option(
        Type(read.text, "100|75|50"), "The percentage of it that counts.", panel=_ADJUSTING
    )

    def __post_init__(self) -> None:
        is_searched = self.method == "smith-wilson" and self.alpha in (None, "search")
        if self.convergence_point is not None and not is_searched:
            raise OptionError("The convergence point is for Smith-Wilson's search for alpha. Leave one out.")
        if self.method == CurveOptions.method:
            if any(each is not None for each in (self.ufr, self.alpha, self.last_liquid_point, self.weights)):
                raise OptionError(
                    f"Only the methods smith-wilson and {REVISED} have an ultimate forward rate, an alpha, "
                    "a last liquid point and weights. Choose one."
                )
        elif self.ufr is None:
            raise OptionError(
                f"The method {self.method} needs the ultimate forward rate. Give --ufr: EIOPA's for the "
                "currency and the year, or 4.2% for the euro in QIS5."
            )
        if self.method == REVISED and self.alpha == "search":
            raise OptionError(
                "From 2027 the law fixes alpha. Leave it out, or give that of a phase-in.", "alpha"
            )
        if weights := self.weights:
            if "" in weights or abs(sum(weights.values()) - 1) > 1e-6:  # type: ignore[comparison-overlap]
                raise OptionError("Give each weight as YEARS=SHARE, and let them add up to 100%.", "weights")
            if self.last_liquid_point not in (None, min(weights)):
                raise OptionError("The weights must start at the last liquid point.", "weights")
