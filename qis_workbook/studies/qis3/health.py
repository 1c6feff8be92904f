"""IV.4: underwriting risk of health insurance that is run like life insurance."""

from qis_workbook.authoring import (
    AMOUNT,
    REQUIRED_BECAUSE,
    SHARE,
    Rule,
    Severity,
    any_given,
    excess,
    given,
    reaches,
    sqrt,
    total,
)
from qis_workbook.studies.common.history import health_subrisk
from qis_workbook.studies.qis3.context import ASSUMED, RECALLED, Context, Module
from qis_workbook.studies.qis3.scenarios import module_result

ABOVE_ZERO = Rule(
    "plausibility.health-floor",
    Severity.WARNING,
    "The expected results outweigh the risk, so the health charge is held at 0. Check that the ratios are of "
    "results, not of expenses or claims.",
)

_SUBRISKS = {"expense": "Expense risk", "risk": "Claims, mortality and cancellation risk"}


def health_risk(qis3: Context) -> Module:
    study, sheet, p = qis3.study, qis3.sheets.health, qis3.p
    results = sheet.table("health.results", "Health underwriting risk", prefix="health", status=RECALLED)
    volume = sheet.table("health.volume", "Volume measure", prefix="health")
    premium = volume.input("premium", "Gross earned premiums of the accounting year", AMOUNT)
    share = volume.input("market_share", "Their share of the national health market's premiums", SHARE)
    study.require(share, because=premium)

    subrisks = []
    for name, title in _SUBRISKS.items():
        note = f"Give the ratio of the {name} result to gross earned premiums. A profit is positive."
        subrisks.append(sheet.table(f"health.{name}", title, status=RECALLED, note=note))
        health_subrisk(study, subrisks[-1], name, premium, p["health.volatility_multiple"])
    has_ratios = any_given(cell for table in subrisks for cell in table if cell.is_typed_in)
    study.check(
        REQUIRED_BECAUSE, given(premium), at=premium, when=has_ratios, detail="It goes with the ratios below."
    )

    a, b = (table["spread"] for table in subrisks)
    both = sqrt(a**2 + b**2 + 2 * p["health.correlation"] * a * b)
    spread = results.derived("spread", "Both spreads together", both)
    accumulation = results.derived(
        "accumulation", "Accumulation risk", p["health.accumulation_factor"] * premium * share
    )
    unexpected = results.derived("unexpected", "The two, uncorrelated", sqrt(spread**2 + accumulation**2))
    expected = total(table["expected_result"] for table in subrisks)
    expected = results.derived("expected_result", "Less: both expected results", expected, status=ASSUMED)
    study.check(ABOVE_ZERO, reaches(unexpected, expected), at=expected)
    return module_result(results, "health", excess(unexpected, expected), 0)
