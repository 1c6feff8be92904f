"""The simplifications that give the risk-mitigating effect of reinsurance (Art. 107, 108, 111a)."""

from collections.abc import Sequence

from qis_workbook.authoring import (
    AMOUNT,
    COUNT,
    MONEY,
    RATIO,
    REQUIRED_BECAUSE,
    SHARE,
    Cell,
    Expr,
    Line,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    any_given,
    choice,
    expect_near,
    expect_override_near,
    given,
    maximum,
    sqrt,
    sum_where,
    total,
    where,
)

_ROWS = 3


class Mitigation:
    """Stands in for a counterparty's own figure: its rows of Art. 108 and 111a, or else Art. 107."""

    def __init__(self, study: StudyBuilder, sheet: Sheet, p: Parameters, listed: Expr, count: int) -> None:
        self._study, self._sheet = study, sheet
        self._counterparty = choice(*(f"row {n}" for n in range(1, count + 1)))
        note = (
            "A reinsurer whose own effect is blank above takes its share of this: as entered, or else by "
            "recoverables. While this is blank, it follows from the gross figures of parts II and IV."
        )
        shared = sheet.table(
            "default.mitigation", "Risk-mitigating effect, shared", ref="Art. 107", note=note
        )
        self.overall = shared.input(
            "overall", "Underwriting risk without any reinsurance, less that with it", AMOUNT
        )
        parts = (study.cell(f"{module}.gross.charge.effect") for module in ("nonlife", "health"))
        calculated = total([*parts, self._life()])
        self._overall = shared.default(self.overall, calculated, "  As used")
        expect_override_near(study, self.overall, calculated, limit="default.overall_effect")
        self._shared = shared
        in_list = shared.derived("listed", "Recoverables from the reinsurers in the list", listed)
        entered = shared.input(
            "recoverables", "Recoverables from all reinsurers, if there are others", AMOUNT
        )
        expect_near(study, entered, in_list, limit="default.listed_reinsurers", when=given(entered))
        per_unit = self._overall / shared.default(entered, in_list, "  As used")
        self._per_unit = shared.derived("rate", "Effect for each unit of recoverables", per_unit, RATIO)
        self._tables = self._proportional(), self._one_segment(p)

    def is_used(self, untyped: Expr) -> Expr:
        """`untyped` is the number of reinsurers without an effect of their own."""
        sharing = self._shared.derived("shared", "Reinsurers that take a share of it", untyped, COUNT)
        in_rows = total(cell for t in self._tables for cell in t.down("effect"))
        return any_given([self.overall]) | (sharing * self._overall + in_rows > 0)

    def of(self, number: int, row: Line, is_reinsurer: Expr) -> Expr:
        own = total(
            sum_where(t.down("counterparty"), f"row {number}", t.down("effect")) for t in self._tables
        )
        part = where(given(row["share"]), row["share"] * self._overall, row["exposure"] * self._per_unit)
        return where(own > 0, own, where(is_reinsurer, maximum(0, part), 0))

    def _life(self) -> Cell:
        """The life sheets have only net results, so its reinsurance is taken to be proportional."""
        title, cell = "Risk-mitigating effect on life and SLT health risk", self._study.cell
        table = self._sheet.table("default.mitigation.life", title, ref="Art. 108")

        def summed(column: str) -> Expr:
            return total(cell(f"provisions.segment.{row}.{column}") for row in ("life", "health_slt"))

        ceded = table.derived("ceded", "Recoverables", summed("ceded"))
        retained = table.derived("retained", "Net provisions", summed("net"))
        charges = cell("life.total.charge") + cell("health.slt.total.charge")
        return table.derived(
            "effect", "Effect", where(retained > 0, maximum(0, ceded) / retained * charges, 0)
        )

    def _rows(self, name: str, title: str, ref: str) -> list[Line]:
        table = self._sheet.table(f"default.mitigation.{name}", f"Risk-mitigating effect {title}", ref=ref)
        rows = table.numbered_rows(_ROWS, "Work the others out alike, and enter each with its counterparty.")
        for row in rows:
            row.input("counterparty", "Counterparty in the list above", self._counterparty)
        return rows

    def _require_all(self, row: Line, inputs: Sequence[Cell]) -> None:
        cells, detail = [row["counterparty"], *inputs], "The formula needs every figure of its row."
        self._study.check(REQUIRED_BECAUSE, given(*cells), at=cells[0], when=any_given(cells), detail=detail)

    def _proportional(self) -> Table:
        for row in self._rows("proportional", "of proportional reinsurance", "Art. 108"):
            own, ceded, gross, charge = inputs = (
                row.input("recoverables", "Its recoverables", AMOUNT),
                row.input("all_recoverables", "Those of all proportional reinsurers", AMOUNT),
                row.input("best_estimate", "Gross best estimate", AMOUNT),
                row.input("charge", "Charge for the underwriting risk", AMOUNT),
            )
            row.derived("effect", "Effect", maximum(0, own / (gross - ceded) * charge))
            self._require_all(row, inputs)
            expect_near(self._study, own, ceded, limit="default.reinsurer_share")
            expect_near(self._study, ceded, gross, limit="default.ceded_share")
        return row.table

    def _one_segment(self, p: Parameters) -> Table:
        for row in self._rows("segment", "of a treaty on one segment", "Art. 111a"):
            catastrophe, premiums, recoverables, deviation = inputs = (
                row.input("catastrophe", "Rise in the catastrophe charge without it", AMOUNT),
                row.input("premiums", "Rise in the premium volume without it", MONEY),
                row.input("recoverables", "Its recoverables", MONEY),
                row.input("deviation", "The segment's standard deviation of premium risk", SHARE),
            )
            volatile = p["default.segment_multiple"] * deviation * (premiums + recoverables)
            cross = 2 * p["default.segment_correlation"] * catastrophe * volatile
            row.derived(
                "effect", "Effect", sqrt(catastrophe**2 + volatile**2 + cross), status=Status.CORROBORATED
            )
            self._require_all(row, inputs)
        return row.table
