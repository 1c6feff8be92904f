"""Finds the risks that the balance sheet or the provisions show, but that the risk sheets leave out."""

from qis_workbook.authoring import (
    Cell,
    Expr,
    Line,
    Rule,
    Severity,
    StudyBuilder,
    Table,
    any_given,
    at_least,
    at_most,
    given,
    nonzero,
    total,
)
from qis_workbook.studies.common.labels import NON_PROPORTIONAL_LINES, NONLIFE_LINES
from qis_workbook.studies.common.rules import VOLUME_FITS_BALANCE_SHEET
from qis_workbook.studies.qis5.provisions import Provisions
from qis_workbook.studies.qis5.segments import HEALTH_LINES, LIFE_KINDS
from qis_workbook.studies.qis5.sheets import Sheets

RISK_REPORTED = Rule(
    "consistency.missing-risk",
    Severity.WARNING,
    "The return shows business that bears this risk, but gives no figure for it. Enter 0 if there is none.",
)

# The starts of the keys of a risk's inputs, and the assets that bear the risk.
_ASSETS_AT_RISK = {
    ("market.interest",): ("government_bonds", "corporate_bonds"),
    ("market.equity.",): ("listed_equities", "unlisted_equities"),
    ("market.property.",): ("property",),
    ("market.spread.bonds.", "market.spread.covered."): ("corporate_bonds",),
    ("market.spread.structured.",): ("asset_backed",),
    ("market.concentration.",): ("corporate_bonds", "listed_equities", "unlisted_equities", "property"),
    ("default.type1.",): ("cash", "cedant_deposits"),
    ("default.type2.",): ("receivables", "secured_loans"),
}
# The risks whose formula takes the market value of those same assets.
_BY_MARKET_VALUE = ("market.equity.", "market.property.", "market.spread.bonds.")
_LEAST_COVERED = 0.9
_FLOAT_NOISE = 1e-6


class _Amounts:
    """The study's inputs of money, found by the starts of their keys."""

    def __init__(self, study: StudyBuilder, sheets: Sheets) -> None:
        self._study = study
        # Column by column, so that neighbours print as one range.
        self._cells = [
            cell
            for sheet in vars(sheets).values()
            for table in sheet.tables
            for column in table.columns
            for cell in table.down(column)
            if cell.is_typed_in and cell.type.name == "money"
        ]

    def __getitem__(self, key: str) -> Cell:
        (cell,) = self.under(key)
        return cell

    def under(self, *starts: str) -> list[Cell]:
        return [cell for start in starts for cell in self._cells if cell.key.startswith(start)]

    def expect(self, *starts: str, when: Expr, see: str) -> None:
        inputs = self.under(*starts)
        self._study.check(RISK_REPORTED, any_given(inputs), at=inputs[0], when=when, detail=f"See {see}.")


def check_completeness(study: StudyBuilder, sheets: Sheets, balance: Line, provisions: Provisions) -> None:
    amounts = _Amounts(study, sheets)
    for starts, names in _ASSETS_AT_RISK.items():
        items = [balance[name] for name in names]
        amounts.expect(*starts, when=total(items) > 0, see=" and ".join(item.key for item in items))
        if starts[0] in _BY_MARKET_VALUE:
            _check_covered(study, amounts.under(*starts), items)
    _check_concentration_base(study, amounts["market.concentration.assets"], balance)

    see = "the recoverables on II.2 and II.3"
    amounts.expect("default.type1.", when=provisions.overall("recoverable") > 0, see=see)
    is_discounted = provisions.overall("gross") - provisions.overall("whole") > 0
    see = "the best estimates on II.2 and II.3, which are discounted with an illiquidity premium"
    amounts.expect("market.illiquidity.", "provisions.illiquidity.", when=is_discounted, see=see)
    _expect_life(amounts, provisions.life)
    _expect_lines(amounts, provisions.nonlife)


def _check_covered(study: StudyBuilder, inputs: list[Cell], held: list[Cell]) -> None:
    """While the formula stands in, its market values should come to most of those on the balance sheet."""
    values = [cell for cell in inputs if cell.key.endswith((".exposure", ".value"))]
    changes = [cell for cell in inputs if cell.key.endswith(".nav_change")]
    covers = at_least(total(values), _LEAST_COVERED * total(held), rounding=False)
    items = " and ".join(cell.key for cell in held)
    detail = f"The values should add up to at least {_LEAST_COVERED:.0%} of {items}."
    when = any_given(values) & ~any_given(changes)
    study.check(VOLUME_FITS_BALANCE_SHEET, covers, at=values[0], when=when, detail=detail)


def _check_concentration_base(study: StudyBuilder, base: Cell, balance: Line) -> None:
    detail = "It exceeds the assets on II.1 other than linked ones, which raises every threshold."
    fits = at_most(base, balance["assets"] - balance["linked_assets"])
    when = given(base) & nonzero(balance["assets"])
    study.check(VOLUME_FITS_BALANCE_SHEET, fits, at=base, when=when, detail=detail)


def _expect_life(amounts: _Amounts, life: Table) -> None:
    def driven_by(driver: str) -> Expr:
        return total(life.row(f"{kind}.{driver}")["gross"] for kind in LIFE_KINDS)

    last, annuities = life.row("total"), life.row("annuities")
    disability = driven_by("disability") - (last["health"] - annuities["health"])
    for start, provisions, segments in (
        ("life.mortality.", driven_by("death"), "death"),
        ("life.longevity.", driven_by("survival"), "survival"),
        ("life.disability.", disability, "disability"),
        ("life.lapse.", driven_by("death") + driven_by("savings"), "death and savings"),
        ("life.expense.", last["gross"] - last["health"], "life"),
        ("life.cat.", driven_by("death"), "death"),
        ("health.slt.", last["health"], "health"),
    ):
        amounts.expect(start, when=abs(provisions) > _FLOAT_NOISE, see=f"the {segments} provisions on II.2")


def _expect_lines(amounts: _Amounts, provisions: Table) -> None:
    for module, lines in (("nonlife", NONLIFE_LINES), ("health", HEALTH_LINES)):
        written = [amounts[f"{module}.{name}.written_last"] for name in lines]
        reserved = [provisions.row(name)["gross"] for name in lines]
        has_business = total([*written, *reserved]) > 0
        amounts.expect(f"{module}.cat.", when=has_business, see="the lines' premiums and provisions")
        for name in lines:
            _expect_line(amounts, module, name, provisions.row(name)["gross"])


def _expect_line(amounts: _Amounts, module: str, name: str, provisions: Cell) -> None:
    line = f"{module}.{name}"
    written = amounts[f"{line}.written_last"]
    planned = amounts[f"{line}.written_next"] + amounts[f"{line}.earned_next"]
    see = "the line's provisions on II.3, and its premiums for next year"
    amounts.expect(
        written.key, f"mcr.nonlife.{name}.premiums", when=(provisions > 0) | (planned > 0), see=see
    )
    see = f"{written.key}: II.3 has no provisions for this line"
    amounts.expect(f"{line}.claims", when=(written > 0) & ~nonzero(provisions), see=see)
    if name in NON_PROPORTIONAL_LINES:
        see = f"{written.key}: method 1 does not cover this line"
        amounts.expect(f"nonlife.cat.event.{name}.", when=written > 0, see=see)
