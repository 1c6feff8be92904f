"""Premium and reserve risk, for non-life and for health that is not similar to life (SCR.9, SCR.10)."""

from collections.abc import Mapping
from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    COUNT,
    MONEY,
    RATIO,
    SHARE,
    Cell,
    Expr,
    Line,
    Parameters,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    Table,
    aggregate,
    agrees,
    band,
    given,
    maximum,
    sqrt,
    total,
    where,
)
from qis_workbook.studies.common.lognormal import lognormal_factor
from qis_workbook.studies.common.rules import TOTALS_SHOULD_AGREE
from qis_workbook.studies.qis5.charges import RECALLED
from qis_workbook.studies.qis5.rules.within_sheets import overridable
from qis_workbook.studies.qis5.segments import LIABILITY_LINES

ENOUGH_YEARS = Rule(
    "input.own-parameter",
    Severity.WARNING,
    "An own parameter needs at least five years of data. With fewer it has no weight.",
)

_FEWEST_YEARS = 5
_FULL_WEIGHT_AFTER = {"long": 15, "short": 10}
_DEVIATION = SHARE.shown_to(2)


@dataclass(frozen=True)
class Business:
    """The lines of one module, and what other sheets know of them."""

    module: str
    lines: Mapping[str, str]
    provisions: Table
    net_gross: Mapping[str, Cell]
    regions: Mapping[str, Line]


def premium_and_reserve_risk(
    study: StudyBuilder, sheet: Sheet, p: Parameters, business: Business
) -> tuple[Cell, Table]:
    """Returns the charge, and the table of volumes."""
    module = business.module
    results = sheet.table(
        f"{module}.premium_reserve", "Premium and reserve risk", ref="SCR.9", status=RECALLED
    )
    note = "All net of reinsurance. While a claims provision is blank, that of II.3 is used."
    volumes = sheet.table(f"{module}.volumes", "Volumes", prefix=module, ref="SCR.9", note=note)
    note = "Optional. A line with an own parameter gets no geographical diversification."
    own = sheet.table(f"{module}.own_parameters", "Own parameters", prefix=module, ref="SCR.10", note=note)
    lines = sheet.table(f"{module}.lines", "By line", prefix=module, ref="SCR.9", status=RECALLED)

    for name, label in business.lines.items():
        _volumes(study, volumes.row(name, label), business.provisions.row(name)["net_claims"])
        for risk in ("premium", "reserve"):
            _own_parameter(study, own.row(name, label), p, risk, name in LIABILITY_LINES)
        _deviation(lines.row(name, label), p, business, name, volumes.row(name), own.row(name))
        _diversified_volume(study, lines.row(name), p, business.regions.get(name), own.row(name))

    matrix = p.matrix(f"{module}.line_correlation", business.lines)
    amounts = {name: lines.row(name)["deviation_amount"] for name in business.lines}
    combined = aggregate(matrix, amounts, lines.column("correlated", "Σ correlation × σ × V"))
    volume = results.derived("volume", "Volume V", total(lines.down("volume")))
    deviation = results.derived("deviation", "Standard deviation σ", combined / volume, _DEVIATION)
    factor = results.derived("factor", "ρ(σ)", lognormal_factor(deviation, p["nonlife.confidence"]), RATIO)
    return results.result("loss", "ρ(σ) × V", factor * volume), volumes


def _volumes(study: StudyBuilder, row: Line, net_claims: Cell) -> None:
    premiums = [
        row.input("written_last", "Premiums written last year", MONEY),
        row.input("written_next", "Premiums to be written next year", AMOUNT),
        row.input("earned_next", "Premiums to be earned next year", AMOUNT),
    ]
    later = row.input("later_premiums", "Present value of later premiums of existing contracts", AMOUNT)
    row.derived("premium_volume", "Premium volume", maximum(*premiums) + later, status=RECALLED)
    overridable(
        study, row, row.input("claims", "Claims provision", AMOUNT), maximum(0, net_claims), "Reserve volume"
    )


def _own_parameter(study: StudyBuilder, row: Line, p: Parameters, risk: str, has_long_tail: bool) -> None:
    own = row.input(f"own_{risk}_deviation", f"Own σ of {risk} risk", _DEVIATION)
    years = row.input(f"own_{risk}_years", f"Years of {risk} data", COUNT)
    study.require(years, because=own)
    study.check(ENOUGH_YEARS, years >= _FEWEST_YEARS, at=years, when=given(own, years))

    scale = "long" if has_long_tail else "short"
    steps = range(_FEWEST_YEARS, _FULL_WEIGHT_AFTER[scale] + 1)
    labels = {f"y{n}": f"{n} years{' or more' * (n == steps[-1])}" for n in steps}
    weights = list(p.series(f"nonlife.credibility_{scale}", labels).values())
    weight = where(given(own) & (years >= _FEWEST_YEARS), band(years, steps[:-1], weights), 0)
    row.derived(f"own_{risk}_weight", f"Weight of own {risk} σ", weight, SHARE)


def _deviation(row: Line, p: Parameters, business: Business, name: str, volumes: Line, own: Line) -> None:
    def mixed(risk: str, credit: Cell | None = None) -> Cell:
        standard: Expr = p.series(f"{business.module}.{risk}_deviation", business.lines)[name]
        standard = standard if credit is None else standard * credit
        weight = own[f"own_{risk}_weight"]
        formula = weight * own[f"own_{risk}_deviation"] + (1 - weight) * standard
        return row.derived(f"{risk}_deviation", f"σ of {risk} risk", formula, _DEVIATION)

    premium = mixed("premium", business.net_gross[name]) * volumes["premium_volume"]
    reserve = mixed("reserve") * volumes["claims.used"]
    volume = row.derived(
        "plain_volume", "Premium and reserve volume", volumes["premium_volume"] + volumes["claims.used"]
    )
    variance = premium**2 + 2 * p["nonlife.premium_reserve_correlation"] * premium * reserve + reserve**2
    row.derived("deviation", "σ of the line", sqrt(variance) / volume, _DEVIATION)


def _diversified_volume(
    study: StudyBuilder, row: Line, p: Parameters, regions: Line | None, own: Line
) -> None:
    plain = row["plain_volume"]
    index: Expr | float = 1
    if regions:
        index = where(own["own_premium_weight"] + own["own_reserve_weight"] > 0, 1, regions["index"])
        whole = regions["total"]
        study.check(TOTALS_SHOULD_AGREE, agrees(whole, plain), at=whole, when=whole > 0)
    relief = p["nonlife.geographical_share"] * (
        1 - row.derived("index", "Geographical index DIV", index, SHARE)
    )
    volume = row.derived("volume", "Diversified volume V", plain * (1 - relief))
    row.derived("deviation_amount", "σ × V", row["deviation"] * volume)
