"""V.1: the minimum capital requirement (MCR.1)."""

from collections.abc import Mapping
from typing import NamedTuple

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    Cell,
    Expr,
    General,
    Parameters,
    Sheet,
    StudyBuilder,
    Table,
    held_within,
    maximum,
    total,
)
from qis_workbook.studies.qis5.charges import ASSUMED, CORROBORATED
from qis_workbook.studies.qis5.life_provisions import of_kind
from qis_workbook.studies.qis5.mcr_floors import absolute_floors
from qis_workbook.studies.qis5.provisions import Provisions
from qis_workbook.studies.qis5.rules.within_sheets import overridable
from qis_workbook.studies.qis5.segments import LINES

_LIFE_VOLUMES = {
    "guaranteed": "With profit participation: guaranteed benefits",
    "discretionary": "With profit participation: discretionary benefits",
    "linked": "Linked, without guarantees",
    "linked_guaranteed": "Linked, with guarantees",
    "other": "Without profit participation",
    "capital_at_risk": "Capital at risk of all contracts",
}


class McrInputs(NamedTuple):
    """What the MCR takes from the other sheets."""

    general: General
    provisions: Provisions
    written_premiums: Mapping[str, Cell]
    scr: Cell


def minimum_capital(study: StudyBuilder, sheet: Sheet, p: Parameters, inputs: McrInputs) -> Cell:
    table = sheet.table("mcr", "Minimum capital requirement", ref="MCR.1")
    lines = _nonlife_lines(study, sheet, p, inputs)
    life = table.derived(
        "linear_life", "Linear MCR, life", _life_linear(study, sheet, p, inputs.provisions.life)
    )
    nonlife = table.derived("linear_nonlife", "Linear MCR, non-life", lines.row("total")["linear"])
    linear = table.derived("linear", "Linear MCR", life + nonlife)
    lowest = table.derived("corridor_floor", "Lower end of the corridor", p["mcr.least_share"] * inputs.scr)
    highest = table.derived("corridor_cap", "Upper end of the corridor", p["mcr.largest_share"] * inputs.scr)
    combined = table.derived(
        "combined", "Linear MCR within the corridor", held_within(linear, lowest, highest)
    )
    floors = absolute_floors(study, sheet, p, inputs.general, lines, inputs.provisions.life)
    floor = table.derived("absolute_floor", "Absolute floor", total(floors.values()))
    mcr = table.result("total", "MCR", maximum(combined, floor))

    notional = sheet.table("mcr.notional", "Notional MCRs of a composite", prefix="mcr", status=CORROBORATED)
    for name, label, own in (("life", "life", life), ("nonlife", "non-life", nonlife)):
        scr = notional.derived(
            f"notional_scr_{name}", f"Share of the SCR, {label}", inputs.scr * own / (life + nonlife)
        )
        within = held_within(own, p["mcr.least_share"] * scr, p["mcr.largest_share"] * scr)
        notional.result(f"notional_{name}", f"Notional MCR, {label}", maximum(within, floors[name]))
    return mcr


def _nonlife_lines(study: StudyBuilder, sheet: Sheet, p: Parameters, inputs: McrInputs) -> Table:
    note = "Net of reinsurance. While a figure is blank, that of II.3, IV.7 or IV.8 is used."
    table = sheet.table("mcr.nonlife", "Non-life, and health not similar to life", ref="MCR.1", note=note)
    alpha, beta = (p.series(f"mcr.{name}_factor", LINES) for name in ("provision", "premium"))
    for name, label in LINES.items():
        row = table.row(name, label)
        stated = row.input("provisions", "Provisions, without risk margin", MONEY)
        provisions = overridable(study, row, stated, inputs.provisions.nonlife.row(name)["net"])
        premiums = overridable(
            study,
            row,
            row.input("premiums", "Premiums written last year", MONEY),
            inputs.written_premiums[name],
        )
        row.derived("linear", "Linear MCR", maximum(0, alpha[name] * provisions, beta[name] * premiums))
    table.total_row("provisions.used", "premiums.used", "linear")
    return table


def _life_linear(study: StudyBuilder, sheet: Sheet, p: Parameters, provisions: Table) -> Expr:
    note = "Net of reinsurance, without risk margin. While a provision is blank, that of II.2 is used."
    table = sheet.table("mcr.life", "Life, and health similar to life", ref="MCR.1", note=note)
    reported, factors = _life_volumes(provisions), p.series("mcr.life_factor", _LIFE_VOLUMES)
    with_profit = table.row("with_profit", "With profit participation, not below its floor")
    for name, label in _LIFE_VOLUMES.items():
        row = table.row(name, f"  {label}" if name in ("guaranteed", "discretionary") else label)
        stated = row.input("volume", "Volume", MONEY if name in reported else AMOUNT)
        # That accepted reinsurance and annuities are without profit participation is this project's reading.
        volume = overridable(
            study, row, stated, reported.get(name), status=ASSUMED if name == "other" else None
        )
        row.derived("linear", "Factor × volume", factors[name] * maximum(0, volume))

    guaranteed, discretionary, *others = table.down("linear")
    floor = p["mcr.with_profit_floor"] * maximum(0, table.row("guaranteed")["volume.used"])
    return with_profit.derived("linear", "", maximum(guaranteed + discretionary, floor)) + total(others)


def _life_volumes(provisions: Table) -> dict[str, Expr]:
    last = provisions.row("total")
    with_profit, linked = of_kind(provisions, "with_profit", "net"), of_kind(provisions, "linked", "net")
    others = of_kind(provisions, "other", "net") + of_kind(provisions, "reinsurance", "net")
    return {
        "guaranteed": with_profit - last["discretionary"],
        "discretionary": last["discretionary"],
        "linked": linked - last["guaranteed"],
        "linked_guaranteed": last["guaranteed"],
        "other": others + provisions.row("annuities")["net"],
    }
