"""II.8 and II.9: non-life underwriting risk, for the SCR and the MCR (¶56-63)."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    NUMBER,
    RATIO,
    Cell,
    Expr,
    General,
    Line,
    Parameters,
    Sheet,
    StudyBuilder,
    Table,
    aggregate,
    first_given,
    given,
    held_within,
    ln,
    maximum,
    minimum,
    normal_cdf,
    normal_quantile,
    sqrt,
    total,
    where,
)
from qis_workbook.model.rules import REQUIRED_BECAUSE
from qis_workbook.studies.common.blocks import aggregation
from qis_workbook.studies.qis2.modules import ASSUMED, RECALLED, Module, answers, internal_model
from qis_workbook.studies.qis2.national import NATIONAL_FIGURES, National
from qis_workbook.studies.qis2.nonlife_lines import NonLifeLine
from qis_workbook.studies.qis2.sheets import LINES, Sheets

RISKS = {"premium": "Premium risk", "reserve": "Reserve risk", "cat": "Catastrophe risk"}

Lines = Mapping[str, NonLifeLine]

_DEVIATION = RATIO.shown_to(2)
_MILLION = 1_000_000
_VOLATILITIES = {
    "premium_risk": "Premium risk",
    "premium_risk_own": "Premium risk, undertaking-specific (alternative)",
    "reserve_risk": "Reserve risk, volatility-related part",
}


def nonlife_risk(
    study: StudyBuilder, sheets: Sheets, p: Parameters, general: General, national: National, lines: Lines
) -> Module:
    sheet = sheets.nonlife
    results = sheet.table("nonlife.results", "Non-life underwriting risk", prefix="nonlife", status=RECALLED)
    charges = sheet.table(
        "nonlife.charges", "Premium and reserve risk", prefix="nonlife", ref="§5.153-177", status=RECALLED
    )

    premiums = {name: (line.premium_next["gross"], line.premium_next["net"]) for name, line in lines.items()}
    premium = _by_line(sheet, p, general, "premium", "Premium risk, on next year's earned premiums", premiums)
    own = _own_premium_risk(sheet, p, lines, premium)
    provisions = {
        name: tuple(
            first_given(line.claims_p75[side], otherwise=line.claims_best[side]) for side in ("gross", "net")
        )
        for name, line in lines.items()
    }
    reserve = _by_line(
        sheet, p, general, "reserve", "Reserve risk, on discounted claims provisions", provisions
    )
    volatilities = {
        "premium_risk": _volatility(premium, premium, p),
        "premium_risk_own": _volatility(own, premium, p),
        "reserve_risk": _volatility(reserve, reserve, p),
    }
    catastrophe = _catastrophe_risk(study, sheet, national, lines)
    expected, release = _expected_result(sheet, lines)

    scr, alternative = _requirement(sheet, results, charges, p, "scr", volatilities, catastrophe)
    reserve_risk = charges.row("reserve_risk")["charge"]
    results.derived(
        "reserve_risk_net", "Reserve risk, net of the expected release", reserve_risk - release, ref="¶58"
    )
    label = "Expected result of next year"
    expected_result = results.result(
        "expected", label, expected, ref="§5.20-29", key="scr.expected_nonlife_result"
    )
    internal = internal_model(results)
    answers(sheet, "nonlife", "§A.19")

    sheet = sheets.mcr_nonlife
    results = sheet.table(
        "mcr.nonlife.results",
        "Non-life underwriting risk",
        prefix="mcr.nonlife",
        ref="§7.27-30",
        status=ASSUMED,
    )
    charges = sheet.table(
        "mcr.nonlife.charges", "Premium and reserve risk", prefix="mcr.nonlife", status=ASSUMED
    )
    mcr, _ = _requirement(
        sheet, results, charges, p, "mcr", volatilities, p["mcr.nonlife.cat_share"] * catastrophe
    )
    return Module(scr, internal, mcr, alternative, expected_result)


def _by_line(
    sheet: Sheet,
    p: Parameters,
    general: General,
    risk: str,
    title: str,
    volumes: Mapping[str, tuple[Expr, ...]],
) -> Table:
    ref = "§5.153-168" if risk == "premium" else "§5.169-177"
    note = (
        "The volume is the 75th percentile, or the best estimate while that is blank (assumed)."
        if risk == "reserve"
        else None
    )
    table = sheet.table(f"nonlife.{risk}", title, ref=ref, status=RECALLED, note=note)
    factors = p.series(f"nonlife.{risk}_factor", LINES)
    for name, (gross, net) in volumes.items():
        row = table.row(name, LINES[name])
        millions = row.derived("gross", "Gross volume", gross) * general.euros_per_unit / _MILLION
        row.derived("net", "Net volume", net)
        size = held_within(millions, p["nonlife.smallest_size"], p["nonlife.full_size"])
        size_factor = row.derived(
            "size_factor", "Size factor", sqrt(p["nonlife.full_size"] / size), NUMBER.shown_to(3)
        )
        row.derived("deviation", "Standard deviation", size_factor * factors[name], _DEVIATION)
    return table


def _own_premium_risk(sheet: Sheet, p: Parameters, lines: Lines, market_wide: Table) -> Table:
    table = sheet.table(
        "nonlife.own", "Premium risk, undertaking-specific", ref="§5.153-168", status=RECALLED
    )
    for name, line in lines.items():
        row, standard, years = table.row(name, LINES[name]), market_wide.row(name), line.experience["years"]
        earned = p["nonlife.credibility_step"] * maximum(0, years - p["nonlife.credibility_years"])
        credibility = row.derived("credibility", "Credibility", minimum(1, earned), RATIO)
        variance = line.experience["variation"] / (maximum(0, years - 1) * standard["net"])
        own = row.derived("variance", "Own variance", variance, NUMBER.shown_to(5))
        mixed = credibility * own + (1 - credibility) * standard["deviation"] ** 2
        row.derived("deviation", "Standard deviation", sqrt(mixed), _DEVIATION)
    return table


def _volatility(table: Table, volumes: Table, p: Parameters) -> Line:
    """Complete a table of deviations by line, and return the row with the whole's `net` and `deviation`."""
    amounts = {
        name: table.row(name).derived(
            "amount", "Deviation × net volume", table.row(name)["deviation"] * volumes.row(name)["net"]
        )
        for name in LINES
    }
    diversified = aggregate(
        p.matrix("nonlife.correlation", LINES), amounts, table.column("correlated", "Σ correlation × amount")
    )
    volume = total(volumes.row(name)["net"] for name in LINES)
    whole = table.row("total", "All lines, diversified")
    whole.result("net", "Net volume", volume)
    whole.result("deviation", "", whole.result("amount", "", diversified) / whole["net"], _DEVIATION)
    return whole


def _catastrophe_risk(study: StudyBuilder, sheet: Sheet, national: National, lines: Lines) -> Cell:
    table = sheet.table("nonlife.cat", "Catastrophe risk", ref="¶59, §5.180", status=ASSUMED)
    for name, line in lines.items():
        row, market, cover = table.row(name, LINES[name]), national.catastrophe[name], line.assumptions
        written, lower, upper = line.written["gross"], cover["xl_lower"], cover["xl_upper"]
        share = row.derived("share", "Market share", written / market["premium"], RATIO.shown_to(2))
        kept = row.derived("kept", "Loss after quota share", cover["retention.used"] * share * market["loss"])
        net = where(given(lower, upper), minimum(kept, lower) + maximum(0, kept - upper), kept)
        row.derived("charge", "Loss after excess of loss", net)
        study.check(NATIONAL_FIGURES, given(market["loss"]), at=market["loss"], when=written > 0)
        is_exposed = (market["loss"] > 0) & (line.premium_next["gross"] > 0)
        study.check(
            REQUIRED_BECAUSE,
            given(written),
            at=written,
            when=is_exposed,
            detail="It gives the market share for catastrophe risk.",
        )
    charges = table.down("charge")
    return table.row("total", "Catastrophe risk").result("charge", "", total(charges), key="nonlife.cat_risk")


def _expected_result(sheet: Sheet, lines: Lines) -> tuple[Expr, Cell]:
    """Next year's expected result, and the part of it that is released from the risk margin."""
    table = sheet.table("nonlife.expected", "Expected result of next year", ref="§5.20-29", status=RECALLED)
    for name, line in lines.items():
        row = table.row(name, LINES[name])
        combined = row.derived("ratio", "Expected combined ratio", line.experience["expected_ratio"])
        row.derived("premium", "Result on next year's premiums", (1 - combined) * line.premium_next["net"])
        row.derived(
            "release",
            "Release of risk margin",
            line.assumptions["paid_next_year"] * line.claims_margin,
            ref="§5.27",
        )
    totals = table.total_row("premium", "release")
    return totals["premium"] + totals["release"], totals["release"]


def _requirement(
    sheet: Sheet,
    results: Table,
    charges: Table,
    p: Parameters,
    owner: str,
    volatilities: Mapping[str, Line],
    catastrophe: Expr,
) -> tuple[Cell, Cell]:
    """The `scr` or the `mcr`, and its alternative with the undertaking's own premium risk."""
    level = p["nonlife.confidence" if owner == "scr" else "mcr.nonlife.confidence"]
    for name, whole in volatilities.items():
        row = charges.row(name, _VOLATILITIES[name])
        volume, deviation = (
            row.derived("volume", "Net volume", whole["net"]),
            row.derived("deviation", "Standard deviation σ", whole["deviation"]),
        )
        tail = row.derived("tail", "Tail loss per unit, ρ(σ)", _tail_loss(deviation, level), _DEVIATION)
        row.result("charge", "Charge", tail * volume, key=f"{charges.prefix}.{name}")

    premium, own, reserve = charges.down("charge")
    matrix = p.matrix("nonlife.risk_correlation", RISKS)
    workings = sheet.table(f"{charges.prefix}.aggregation", "Aggregation", status=charges.status)
    placeholder = aggregation(
        workings,
        matrix,
        {"premium": premium, "reserve": reserve, "cat": catastrophe},
        "placeholder",
        "Placeholder",
    )
    alternative = aggregation(
        workings,
        matrix,
        {"premium": own, "reserve": reserve, "cat": catastrophe},
        "alternative",
        "Alternative",
    )
    return (
        results.result(
            owner, f"{owner.upper()} for non-life underwriting risk", placeholder, key=f"{owner}.nonlife"
        ),
        results.derived("alternative", "Alternative: with undertaking-specific premium risk", alternative),
    )


def _tail_loss(deviation: Cell, level: Cell) -> Expr:
    """The tail value at risk of a lognormal variable with mean 1, less that mean."""
    shifted = normal_cdf(normal_quantile(level) - sqrt(ln(1 + deviation**2)))
    return where(deviation > 0, (level - shifted) / (1 - level), 0)
