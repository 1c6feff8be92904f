"""Type 1 exposures: each single name's loss given default (Art. 192) and probability (Art. 199)."""

from functools import partial

from qis_workbook.authoring import (
    AMOUNT,
    COUNT,
    MONEY,
    SHARE,
    TEXT,
    YES_NO,
    Cell,
    Expr,
    Line,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    choice,
    equals,
    expect_listed_once,
    expect_near,
    given,
    lookup,
    maximum,
    nth,
    one_of,
    sum_where,
    total,
    where,
)
from qis_workbook.studies.common.rules import check_has_amount, missed_by_default_risk
from qis_workbook.studies.solvency2.default.mitigation import Mitigation
from qis_workbook.studies.solvency2.market.credit import SOLVENCY_RATIO, STEPS, solvency_scale

PROBABILITY = SHARE.shown_to(3).usually_under(0.05)
MOST_COUNTERPARTIES = 25

_STANDINGS = STEPS | {
    "unrated": "Unrated, or an insurer below its MCR",
    "unrated_bank": "Unrated bank, or insurer under an equivalent regime",
    "sovereign": "EEA government, ECB or development bank",
}
_CHOICES = [name.replace("step", "step ").replace("_", " ") for name in _STANDINGS]
REINSURANCE = {
    "reinsurance": "Reinsurance",
    "pledged": "Reinsurer with 60% or more of its assets pledged",
    "simplified": "Reinsurance, by the simplification of Art. 112a",
}
_CLEARED = {"cleared": "Cleared derivative, Art. 192(3)", "unprotected": "Cleared derivative, Art. 192(3a)"}
DERIVATIVES = _CLEARED | {"margined": "Derivative under EMIR, Art. 192(3b)", "derivative": "Other derivative"}
_KINDS = REINSURANCE | DERIVATIVES
_SOLVENCY_POINTS = {f"p{n}": f"Point {n}" for n in range(1, 9)}


def standing(row: Line) -> tuple[Cell, Cell]:
    """Add the inputs that give a probability of default: a step, or the figure itself."""
    step = row.input("step", "Credit quality step", choice(*_CHOICES), ref="Art. 199")
    return step, row.input("probability", "Or a weighted mean probability", PROBABILITY, ref="Art. 199(1)")


def by_step(step: Cell, p: Parameters) -> Expr:
    probabilities = p.series("default.probability", _STANDINGS)
    return lookup(step, dict(zip(_CHOICES, probabilities.values(), strict=True)), probabilities["unrated"])


class Counterparties:
    def __init__(self, study: StudyBuilder, sheet: Sheet, p: Parameters) -> None:
        self._study, self._p = study, p
        note = (
            "One row for each group: splitting a name understates the charge. Cash at bank and deposits with "
            "cedants need no kind. " + " ".join(f"'{name}': {_KINDS[name]}." for name in list(_KINDS)[1:-1])
        )
        self.table = sheet.table("default.type1", "Type 1: single names", ref="Art. 189-192", note=note)
        advice = (
            "Enter the smallest by step, as ΣLGD and √(ΣLGD²), in the table below. The result is the same."
        )
        self.rows = self.table.numbered_rows(MOST_COUNTERPARTIES, advice)
        for row in self.rows:
            _inputs(study, row)

    def owed(self, *kinds: str, column: str = "exposure") -> Expr:
        tags, amounts = ([row[name] for row in self.rows] for name in ("kind", column))
        return total(sum_where(tags, kind, amounts) for kind in kinds)

    @property
    def untyped_reinsurers(self) -> Expr:
        return total(self._workings.down("shares"))

    def work_out(self, sheet: Sheet, mitigation: Mitigation) -> None:
        """Give each row its `lgd` and its `probability.used`."""
        p = self._p
        table = sheet.table(
            "default.type1.steps", "Single names", prefix="default.type1", ref="Art. 192, 199"
        )
        self._workings = table
        ratios, chances = (
            list(p.series(f"default.solvency_{name}", _SOLVENCY_POINTS).values())
            for name in ("ratio", "probability")
        )
        scale = solvency_scale(
            sheet.table("default.solvency", "Probability by solvency ratio", ref="Art. 199(3)"),
            ratios,
            chances,
        )
        for number, row in enumerate(self.rows, 1):
            workings, is_reinsurer = table.row(f"r{number}", str(number)), one_of(row["kind"], *REINSURANCE)
            effect = row.default(row["mitigation"], mitigation.of(number, row, is_reinsurer))
            shares = where(is_reinsurer & ~given(row["mitigation"]), 1, 0)
            workings.derived("shares", "1 if it is a reinsurer without an effect of its own", shares, COUNT)
            on_contract = self._loss_on_contract(row, workings, effect)
            lgd = row.result("lgd", "LGD", on_contract + row["cash"] + row["other"], ref="Art. 192")
            by_ratio = workings.derived(
                "by_solvency", "Probability by solvency", scale.at(row["solvency"]), PROBABILITY
            )
            self._probability(row, workings, by_ratio, on_contract / lgd)
        expect_listed_once(self._study, self.table.down("name"), partial(missed_by_default_risk, "lgd"))

    def _loss_on_contract(self, row: Line, workings: Line, effect: Cell) -> Cell:
        numbers = {kind: n for n, kind in enumerate(_KINDS, 1)}
        kind = workings.derived("kind_number", "Kind", lookup(row["kind"], numbers, len(numbers)), COUNT)
        rate, weight, share, factor = (
            nth(kind, list(self._p.series(f"default.{name}", _KINDS).values()))
            for name in ("loss_rate", "mitigation_weight", "collateral_share", "collateral_factor")
        )
        counted = share * where(equals(row["outside_estate"], "yes"), 1, factor) * row["collateral"]
        credit = workings.derived("credit", "Collateral that counts", counted, ref="Art. 197(7)")
        lost = maximum(0, rate * (row["exposure"] + weight * effect) - credit)
        return workings.derived("on_contract", "LGD on the contract", lost, status=Status.CORROBORATED)

    def _probability(self, row: Line, workings: Line, by_ratio: Cell, contract_share: Expr) -> None:
        step, p = row["step"], self._p
        listed = workings.derived("by_step", "Probability by step", by_step(step, p), PROBABILITY)
        own = where(equals(step, "unrated") & given(row["solvency"]), by_ratio, listed)
        mean: Expr = workings.derived("standing", "Probability of the name", own, PROBABILITY)
        for kind, cleared in p.series("default.cleared_probability", _CLEARED).items():
            name = workings["standing"]
            mean = where(equals(row["kind"], kind), name + (cleared - name) * contract_share, mean)
        row.default(row["probability"], mean, "Probability of default")


def _inputs(study: StudyBuilder, row: Line) -> None:
    name = row.input("name", "Name", TEXT)
    row.input("code", "Code, such as the LEI", TEXT)
    step, probability = standing(row)
    row.input("solvency", "Unrated insurer: own funds over SCR", SOLVENCY_RATIO, ref="Art. 199(3)")
    cash = row.input("cash", "Cash and other LGD, lost in full", AMOUNT, ref="Art. 192(5), (6)")
    other = row.input(
        "other", "LGD of pools and guarantees, which no derivation replaces", AMOUNT, ref="Art. 192-195"
    )
    kind = row.input("kind", "Kind of contract", choice(*_KINDS))
    exposure = row.input("exposure", "Recoverables and debtors, or market value", MONEY)
    effect = row.input("mitigation", "Risk-mitigating effect", AMOUNT, ref="Art. 196")
    share = row.input("share", "Or a reinsurer's share of all cover", SHARE, ref="Art. 107")
    collateral = row.input("collateral", "Collateral", AMOUNT, ref="Art. 197")
    row.input(
        "outside_estate", "Is the share of the estate set without regard to it?", YES_NO, ref="Art. 197(7)"
    )
    study.require(step, because=(exposure, effect, cash, other), unless=given(probability))
    study.require(kind, because=(exposure, effect, share, collateral))
    check_has_amount(study, exposure, cash, other, described_by=(name, step))
    check_has_amount(study, exposure, described_by=[kind])
    expect_near(study, collateral, abs(exposure) + effect, limit="default.collateral")
