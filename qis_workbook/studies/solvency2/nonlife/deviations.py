"""The standard deviation of a segment: Articles 117 and 148, with the own parameters of Article 218."""

from qis_workbook.authoring import (
    SHARE,
    YES_NO,
    Cell,
    Expr,
    Line,
    Parameters,
    choice,
    equals,
    first_given,
    given,
    maximum,
    sqrt,
    where,
)
from qis_workbook.studies.solvency2.law import Change, Law
from qis_workbook.studies.solvency2.nonlife.segments import Module

DEVIATION = SHARE.shown_to(2)
Deviations = dict[str, dict[str, Cell]]
"""By `premium` or `reserve`, and then by segment."""

_REINSURED_LINES = ("motor_liability", "fire", "liability")


def standard_deviations(p: Parameters, module: Module) -> Deviations:
    return {
        risk: p.series(f"{module.name}.{risk}_deviation", module.lines) for risk in ("premium", "reserve")
    }


def own_parameters(row: Line) -> None:
    row.input("usp_premium", "USP: σ of premium risk", DEVIATION, ref="Art. 218")
    row.input("usp_basis", "USP: is that σ gross or net?", choice("gross", "net"), ref="Art. 218")
    row.input("usp_reinsurance", "USP: non-proportional reinsurance factor", SHARE, ref="Art. 218")
    row.input("usp_reserve", "USP: σ of reserve risk", DEVIATION, ref="Art. 218")


def reinsurance_factor(facts: Line, p: Parameters, law: Law, line: str) -> Expr | float:
    """Until 2027 three segments have it even without any reinsurance."""
    if line not in _REINSURED_LINES:
        return 1
    if Change.NONLIFE_REINSURANCE not in law:
        return p["nonlife.reinsurance_factor"]
    cover = facts.input("has_cover", "Is non-proportional reinsurance in place?", YES_NO, ref="Art. 117(3)")
    return where(equals(cover, "yes"), p["nonlife.reinsurance_factor"], 1)


def segment_deviation(row: Line, volumes: Line, premium: Expr, factor: Expr | float, reserve: Expr) -> None:
    """The last three are the standard ones, which the own parameters among the `volumes` replace."""
    own = volumes["usp_premium"]
    is_net = given(own) & equals(volumes["usp_basis"], "net")
    factor = where(is_net, 1, first_given(volumes["usp_reinsurance"], otherwise=factor))
    factor = row.derived("reinsurance_factor", "Non-proportional reinsurance factor", factor, SHARE)
    premium = first_given(own, otherwise=premium) * factor
    reserve = first_given(volumes["usp_reserve"], otherwise=reserve)
    premium = row.derived("premium_deviation", "σ of premium risk", premium, DEVIATION)
    reserve = row.derived("reserve_deviation", "σ of reserve risk", reserve, DEVIATION)

    a, b = premium * volumes["premium_volume"], reserve * volumes["reserve_volume"]
    both = sqrt(a**2 + a * b + b**2) / (volumes["premium_volume"] + volumes["reserve_volume"])
    deviation = row.derived("deviation", "σ of the segment", both, DEVIATION)
    row.derived("deviation_amount", "σ × V", deviation * volumes["volume"])


def gross_deviations(
    row: Line, volumes: Line, standard: Deviations, line: str, factor: Expr | float, law: Law
) -> tuple[Expr, Expr]:
    """Those of premium and of reserve risk, were there no reinsurance. The standard `factor` needs none."""
    own = volumes["usp_premium"]
    premium = where(given(own) & ~equals(volumes["usp_basis"], "net"), own, standard["premium"][line])
    if Change.NONLIFE_REINSURANCE not in law:
        premium *= factor
    reserve = first_given(volumes["usp_reserve"], otherwise=standard["reserve"][line])
    return maximum(premium, row["premium_deviation"]), reserve
