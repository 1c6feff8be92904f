"""Premium and reserve risk, of non-life and of NSLT health: Articles 115 to 117, and 146 to 148."""

from qis_workbook.authoring import (
    AMOUNT,
    SHARE,
    YES_NO,
    Cell,
    Expr,
    Line,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    aggregate,
    any_given,
    equals,
    first_given,
    maximum,
    sqrt,
    sum_of_squares,
    total,
    where,
)
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.nonlife.adverse_development import cover_factors
from qis_workbook.studies.solvency2.nonlife.deviations import (
    DEVIATION,
    Deviations,
    gross_deviations,
    own_parameters,
    reinsurance_factor,
    segment_deviation,
)
from qis_workbook.studies.solvency2.nonlife.regions import regional_volumes
from qis_workbook.studies.solvency2.nonlife.rules import check_captive, check_segment
from qis_workbook.studies.solvency2.nonlife.segments import NONLIFE, Module
from qis_workbook.studies.solvency2.templates import code_table, in_sequence

_ADDITIONS_NOTE = "Optional, and net of reinsurance. Earned premiums and claims provisions come from II.2."
_OWN_NOTE = "An undertaking-specific parameter (USP) is the approved one, after the credibility factor."


def premium_and_reserve_risk(
    study: StudyBuilder,
    context: Context,
    p: Parameters,
    module: Module,
    sheet: Sheet,
    regions: Sheet,
    deviations: Deviations,
) -> Cell:
    def table(code: str, title: str, ref: str, note: str | None = None) -> Table:
        code, title = f"{module.name}.{code}", f"{module.title}: {title}"
        return sheet.table(code, title, prefix=module.name, ref=ref, status=Status.DOCUMENTED, note=note)

    additions = table("additions", "further facts by segment", module.volume_ref, _ADDITIONS_NOTE)
    volumes = table("volumes", "own parameters and volumes", module.volume_ref, _OWN_NOTE)
    covers = cover_factors(study, context, p, module, sheet)
    workings = table("lines", "standard deviations", module.deviation_ref)
    by_region = regional_volumes(regions, module, context.law)

    for name, label in module.lines.items():
        facts, row, sigma = (each.row(name, label) for each in (additions, volumes, workings))
        own_parameters(row)
        _volumes(row, facts, context, name, p[f"{module.name}.future_premium_weight"])
        kept = _diversified_volume(row, by_region.get(name), p[f"{module.name}.geographical_share"])
        factor = reinsurance_factor(facts, p, context.law, name)
        standard = deviations["reserve"][name]
        reserve = standard * covers[name] if covers else standard
        segment_deviation(sigma, row, deviations["premium"][name], factor, reserve)
        gross = gross_deviations(sigma, row, deviations, name, factor, context.law)
        a, b = _gross(sigma, row, context, name, *gross)
        sigma.derived("unreinsured", "σ × V without reinsurance", sqrt(a**2 + a * b + b**2) * kept)
        check_segment(study, context, name, facts, row, by_region.get(name))

    amounts = {name: workings.row(name)["deviation_amount"] for name in module.lines}
    matrix = p.matrix(f"{module.name}.line_correlation", module.lines)
    combined = aggregate(matrix, amounts, workings.column("correlated", "Σ correlation × σ × V"))
    prefix = f"{module.name}.premium_reserve"
    whole = total(volumes.down("volume"))
    volume = volumes.row("total", "Total volume").result("volume", "", whole, key=f"{prefix}.volume")
    deviation = volumes.row("combined", "Combined standard deviation", ref=module.deviation_ref).result(
        "usp_premium", "", combined / volume, DEVIATION, key=f"{prefix}.deviation"
    )
    rows = {name: module.rows[name] for name in volumes.rows}
    code_table(study, volumes, module.template, rows, in_sequence(module.first_column, *volumes.columns))

    title = f"{module.title}: premium and reserve risk"
    results = sheet.table(prefix, title, ref=module.charge_ref, status=Status.DOCUMENTED)
    loss = p[f"{module.name}.multiplier"] * deviation * volume
    if module is NONLIFE:
        loss = _unless_captive(study, context, p, results, volumes, workings, loss)
    charge = results.result("loss", "Premium and reserve risk", loss)
    gross_amounts = {name: workings.row(name)["unreinsured"] for name in module.lines}
    column = workings.column("unreinsured_correlated", "Σ correlation × the same")
    rise = p[f"{module.name}.multiplier"] * (aggregate(matrix, gross_amounts, column) - combined)
    results.derived("without_reinsurance", "  Without reinsurance", charge + rise, ref="Art. 107(2)")
    study.code(charge, f"{module.template}.{module.rows['loss']}.{module.loss_column}")
    return charge


def _volumes(row: Line, facts: Line, context: Context, name: str, future_weight: Cell) -> None:
    last, coming = context.premiums[name]["earned_last"], context.premiums[name]["earned_next"]
    existing = facts.input("later_premiums", "Existing contracts: premiums after next year", AMOUNT)
    short = facts.input("future_short", "New contracts of up to a year: premiums after 12 months", AMOUNT)
    long = facts.input("future_long", "Longer new contracts: premiums after next year", AMOUNT)
    capped = facts.input("capped", "Has the board capped next year's premiums?", YES_NO)
    earned = where(equals(capped, "yes"), coming, maximum(coming, last))
    row.derived("premium_volume", "Premium volume", earned + existing + short + future_weight * long)
    claims = facts.input("claims", "Claims provision, if some reinsurance is not recognised", AMOUNT)
    reserves = first_given(claims, otherwise=maximum(0, context.lines[name]["net_claims"]))
    row.derived("reserve_volume", "Reserve volume", reserves, key=f"{claims.key}.used")


def _gross(
    workings: Line, row: Line, context: Context, name: str, premium: Expr, reserve: Expr
) -> tuple[Cell, Cell]:
    """Each σ times its gross volume. Later years' premiums stay as they are."""
    gross, net = (
        maximum(*(context.premiums[name][f"{basis}earned_{year}"] for year in ("last", "next")))
        for basis in ("gross_", "")
    )
    premium *= row["premium_volume"] + maximum(0, gross - net)
    reserve *= maximum(row["reserve_volume"], context.lines[name]["claims"])
    return (
        workings.derived("gross_premium_risk", "σ × premiums, without reinsurance", premium),
        workings.derived("gross_reserve_risk", "σ × reserves, without reinsurance", reserve),
    )


def _diversified_volume(row: Line, regions: Line | None, share: Cell) -> Expr:
    """Returns the share of the volumes that is left."""
    has_own_deviation = any_given([row["usp_premium"], row["usp_reserve"]])
    index = 1 if regions is None else where(has_own_deviation, 1, regions["index"])
    relief = share * (1 - row.derived("index", "Geographical diversification", index, SHARE, ref="Annex III"))
    row.derived("volume", "Volume V", (row["premium_volume"] + row["reserve_volume"]) * (1 - relief))
    return 1 - relief


def _unless_captive(
    study: StudyBuilder,
    context: Context,
    p: Parameters,
    results: Table,
    volumes: Table,
    workings: Table,
    loss: Expr,
) -> Expr:
    for name in NONLIFE.lines:
        premium, reserve = volumes.row(name)["premium_volume"], volumes.row(name)["reserve_volume"]
        charge = p["nonlife.captive.factor"] * sqrt(premium**2 + premium * reserve + reserve**2)
        workings.row(name).derived("captive_charge", "Charge of a captive", charge, ref="Art. 90")
    charges, correlation = workings.down("captive_charge"), p["nonlife.captive.correlation"]
    simplified = sqrt((1 - correlation) * sum_of_squares(charges) + correlation * total(charges) ** 2)
    chosen = results.input("captive", "Is the simplification for captives used?", YES_NO, ref="Art. 90")
    study.code(chosen, "S.26.05.R0010.C0010")
    check_captive(study, context, chosen)
    return where(equals(chosen, "yes"), simplified, loss)
