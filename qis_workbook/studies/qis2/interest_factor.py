"""II.4: the factor-based charge for interest rate risk, in the SCR (¶23-24) and in the MCR (¶26)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    RATIO,
    Cell,
    Expr,
    Status,
    StudyBuilder,
    Table,
    band,
    expect_override_near,
    given,
    loss,
    minimum,
)
from qis_workbook.studies.common.rules import USUAL_SIGN
from qis_workbook.studies.qis2.context import ASSUMED, RECALLED, Context

SIDES = {"assets": "Fixed income assets", "liabilities": "Liabilities"}
WAYS = ("up", "down")

_BOUNDED_BUCKETS = {f"d{n}": f"Duration bucket {n}" for n in range(1, 5)}
_BUCKETS = _BOUNDED_BUCKETS | {"d5": "Duration bucket 5: all longer durations"}
_STRESSED_DURATION = RATIO.shown_to(2).usually_under(1)
_NOTE = (
    "A stressed duration is the share of its value that a side loses: normally positive for up, and "
    "negative for down. A blank one is modified duration × rate × shock."
)


@dataclass(frozen=True)
class Shocks:
    prefix: str
    title: str
    ref: str
    status: Status


SCR = Shocks("market.interest", "Interest rate risk: stressed factors duration", "¶24", RECALLED)
MCR = Shocks("mcr.interest", "Interest rate risk for the MCR: stressed durations", "§7.21", ASSUMED)


def stressed_durations(qis2: Context, portfolio: Table, shocks: Shocks) -> Table:
    p, prefix = qis2.p, shocks.prefix
    table = qis2.sheets.market.table(
        f"{prefix}.durations", shocks.title, prefix=prefix, ref=shocks.ref, status=shocks.status, note=_NOTE
    )
    limits = list(p.series("market.interest.bucket_limit", _BOUNDED_BUCKETS).values())
    for side, label in SIDES.items():
        row, held = table.row(side, label), portfolio.row(side)
        duration, rate = held["modified_duration"], held["rate"]
        for way in WAYS:
            stated = row.input(f"stressed_duration_{way}", f"Stressed duration, {way}", _STRESSED_DURATION)
            by_bucket = list(p.series(f"{prefix}.shock_{way}", _BUCKETS).values())
            shock = row.derived(
                f"shock_{way}", f"Shock to the rate, {way}", band(duration, limits, by_bucket), RATIO
            )
            by_formula = duration * rate * shock
            row.default(stated, by_formula, f"Duration used, {way}")
            has_usual_sign = stated >= 0 if way == "up" else stated <= 0
            qis2.study.check(USUAL_SIGN, has_usual_sign, at=stated)
            expect_override_near(
                qis2.study, stated, by_formula, limit="interest.stressed_duration", when=has_usual_sign
            )
    return table


def value_lost(portfolio: Table, durations: Table, side: str, way: str) -> Expr:
    return portfolio.row(side)["value"] * durations.row(side)[f"stressed_duration_{way}.used"]


def factor_charge(results: Table, portfolio: Table, durations: Table) -> Cell:
    """The larger fall in net asset value (¶23)."""
    changes = []
    for way in WAYS:
        lost = {side: value_lost(portfolio, durations, side, way) for side in SIDES}
        change = lost["liabilities"] - lost["assets"]
        changes.append(
            results.derived(f"factor_{way}", f"Factor-based ΔNAV, {way}", change, status=durations.status)
        )
    return results.result("factor", "Factor-based charge", loss(minimum(*changes)), ref="¶23")


def require_durations(study: StudyBuilder, portfolio: Table, durations: list[Table]) -> None:
    """A blank stressed duration is worked out from the modified duration and the rate."""
    for side in SIDES:
        held = portfolio.row(side)
        stated = [table.row(side)[f"stressed_duration_{way}"] for table in durations for way in WAYS]
        for name in ("modified_duration", "rate"):
            study.require(held[name], because=held["value"], unless=given(*stated))
        study.require(held["value"], because=[held["modified_duration"], *stated])
