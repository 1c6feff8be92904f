"""Natural catastrophes, from the specified gross loss of each region: Articles 120 to 126."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    AMOUNT,
    RATIO,
    YES_NO,
    Cell,
    Expr,
    Line,
    Table,
    ratio,
    sqrt,
    sum_of_products,
    sum_of_squares,
    total,
    where,
)
from qis_workbook.studies.common.regions import REGIONS
from qis_workbook.studies.solvency2.catastrophe.losses import (
    LOSS_COLUMNS,
    TEMPLATE,
    Page,
    as_independent,
    diversified,
)
from qis_workbook.studies.solvency2.catastrophe.perils import PERIL_REGIONS, PERILS, SUBSIDENCE, Peril
from qis_workbook.studies.solvency2.catastrophe.premium_based import other_regions
from qis_workbook.studies.solvency2.catastrophe.reinsurance import programmes, reinsure
from qis_workbook.studies.solvency2.catastrophe.rules import check_natural, check_peril, check_region
from qis_workbook.studies.solvency2.templates import code_table, in_sequence

_NOTE = (
    "The exposure is the sum insured. The specified gross loss is after the country factor and the zones' "
    "weights and correlations."
)
_FACTOR = RATIO.shown_to(3)


def natural_catastrophes(page: Page) -> dict[str, Line]:
    """The total of each peril."""
    treaties = programmes(page)
    perils = {peril.name: _peril(page, peril, treaties[peril.name]) for peril in PERILS}
    _grouped_zones(page)
    check_natural(page, [each.table for each in perils.values()])
    return perils


def _peril(page: Page, peril: Peril, treaty: Line) -> Line:
    table = page.table(peril.key, peril.label, peril.ref, _NOTE)
    note = "Optional. Recoveries are those of all events of a scenario, and replace the programme's."
    recoveries = page.table(
        f"{peril.key}.recoveries", f"{peril.label}: recoveries", "Art. 126", note, peril.key
    )
    key = f"catastrophe.{peril.name}.country_factor"
    factors = page.p.series(key, {name: PERIL_REGIONS[name] for name in page.p.names(key)})
    regions = {name: table.row(name, PERIL_REGIONS[name]) for name in peril.rows if name in factors}
    for name, row in regions.items():
        row.input("exposure", "Exposure", AMOUNT)
        row.input("specified_loss", "Specified gross loss", AMOUNT)
        table.column("factor", "Charge factor")
        workings = recoveries.row(name, PERIL_REGIONS[name])
        reinsure(page, peril, row, workings, treaty)
        check_region(page, row, workings, factors[name])
    specified = table.total_row(
        "exposure", "specified_loss", *LOSS_COLUMNS, name="specified", label="Total of these regions"
    )
    for row in (*regions.values(), specified):
        row.derived("factor", "", ratio(row["specified_loss"], row["exposure"]), _FACTOR)
    check_peril(page, specified, recoveries, treaty)
    columns = in_sequence(peril.premium_column, "premium", *table.columns)
    del columns["premium"]

    rows = {name: peril.rows[name] for name in regions}
    if peril is SUBSIDENCE:
        whole = diversified(specified, as_independent(regions.values()))
        rows |= in_sequence(peril.total_row, "specified", "diversification", "total")
        if len(regions) == 1:
            rows["fr"] = rows.pop("specified")
        premium = specified.input("premium", "Gross premiums to be earned", AMOUNT)
        page.study.code(premium, f"{TEMPLATE}.{peril.total_row}.{peril.premium_column}")
    else:
        codes = in_sequence(
            peril.total_row, "specified", *REGIONS, "other", "all", "diversification", "total"
        )
        whole = _with_other_regions(page, peril, table, regions, codes)
        rows |= {name: code for name, code in codes.items() if name not in REGIONS}
    code_table(page.study, table, TEMPLATE, rows, columns)
    return whole


def _with_other_regions(
    page: Page, peril: Peril, table: Table, regions: Mapping[str, Line], codes: Mapping[str, str]
) -> Line:
    other = other_regions(page, peril, table.row("other", "Other regions, by premium"), codes)
    before = table.row("all", "Total before diversification")
    for column in LOSS_COLUMNS:
        before.derived(column, "", table.row("specified")[column] + other[column])
    partners = _partners(page, peril, regions)

    def aggregated(side: str) -> Expr:
        charges = {name: row[side] for name, row in regions.items()}
        correlated = [
            row.derived(
                f"{side}_correlated",
                f"Σ correlation × {side} charge",
                total([charges[name], *(charges[each] * cell for each, cell in partners[name].items())]),
            )
            for name, row in regions.items()
        ]
        return sqrt(sum_of_products(charges.values(), correlated) + sum_of_squares([other[side]]))

    return diversified(before, aggregated)


def _partners(page: Page, peril: Peril, regions: Mapping[str, Line]) -> dict[str, dict[str, Cell]]:
    """The regions that each is correlated with. Nine pairs in ten are not, and have no parameter."""
    key = f"catastrophe.{peril.name}.correlation"
    pairs = {name: name.split("_") for name in page.p.names(key)}
    labels = {name: " with ".join(PERIL_REGIONS[each] for each in pair) for name, pair in pairs.items()}
    partners: dict[str, dict[str, Cell]] = {name: {} for name in regions}
    for name, cell in page.p.series(key, labels).items():
        first, second = pairs[name]
        partners[first][second] = partners[second][first] = cell
    return partners


def _grouped_zones(page: Page) -> None:
    note = "For information, where zones were grouped at their highest weight."
    table = page.table("nonlife.cat.grouped", "Exposure in grouped zones", "Art. 90b", note)
    names = ("windstorm", "hail", "earthquake", "flood", "subsidence")
    exposures = [table.input(name, name.capitalize(), AMOUNT) for name in names]
    code_table(page.study, table, "S.26.07", in_sequence("R0400", *names), "C0330")
    flag = table.derived(
        "used", "Is this simplification used?", where(total(exposures) > 0, "yes", "no"), YES_NO
    )
    page.study.code(flag, f"{TEMPLATE}.R0002.C0001")
