"""The parameters and the codes, against a transcription of the law and of EIOPA's taxonomy."""

import csv

import pytest

from qis_workbook.pipeline.catalogue import named_definition
from tests.studies.solvency2.investments.laws import NEW, NOW, both_laws
from tests.support.environment import shared

BANDED = {
    "bond_spread_rated": "bonds",
    "bond_spread_unrated": "unrated",
    "specific_spread_covered": "covered",
    "specific_spread_sovereign": "governments",
    "specific_spread_infrastructure": "project",
    "specific_spread_infrastructure_corporate": "corporate",
    "securitisation_sts_senior": "senior_sts",
    "securitisation_sts_senior_unrated": "senior_sts",
    "securitisation_sts_non_senior": "junior_sts",
}
BY_STEP = {
    "securitisation_resecuritisation": "market.spread.resecuritised_b",
    "credit_spread_widening": "market.spread.derivative_rise",
    "simplified_spread_slopes": "market.spread.simplified_slope",
    "concentration_threshold": "market.concentration.threshold",
    "concentration_factor": "market.concentration.factor",
    "concentration_sovereign_factor": "market.concentration.government_factor",
    "default_pd_ratings": "default.probability",
}
EQUITIES = {"infrastructure": "project", "infrastructure_corporate": "corporate"}
KINDS = ("reinsurance", "pledged", "cleared", "unprotected", "margined", "derivative")
SCALARS = {
    "market.equity.adjustment_limit": "sa limit",
    "market.property.shock": "property",
    "market.spread.shortest_duration": "bond spread minimum duration",
    "market.spread.secured_share": "bond spread full collateral factor",
    "market.spread.bank_ratio": "financial issuer assumed solvency ratio",
    "market.spread.unrated_securitisation": "securitisation residual stress",
    "market.spread.derivative_fall": "credit spread tightening",
    "market.spread.derivative_rise.unrated": "credit spread unrated widening",
    "market.spread.simplified_slope.unrated": "simplified spread unrated slope",
    "market.concentration.step.unrated": "concentration residual quality",
    "market.concentration.step.bank": "concentration assumed quality",
    "market.concentration.step.below_mcr": "concentration mcr breach quality",
    "default.retail_limit": "mortgage type2 total debt limit eur",
    "market.concentration.covered_threshold": "concentration covered threshold",
    "market.concentration.captive_threshold": "captive concentration threshold",
    "market.concentration.property_threshold": "concentration property threshold",
    "market.concentration.property_factor": "concentration property factor",
    "market.currency.shock": "currency standard",
    "market.interest.limit.least_rise": "interest up floor",
    "market.interest.limit.short": "interest 2027 floor short",
    "market.interest.limit.long": "interest 2027 floor long",
    "market.interest.ufr_shift": "interest 2027 ufr shift",
    "market.interest.speed": "rfr extrapolation alpha other",
    "market.interest.krona_speed": "rfr extrapolation alpha sek",
    "default.loss_rate.simplified": "simplified reinsurance lgd weight",
    "default.mitigation_weight.simplified": "simplified reinsurance lgd rm weight",
    "default.segment_multiple": "single segment mitigation premium multiplier",
    "default.between_scale": "default inter scale",
    "default.within_scale": "default intra numerator",
    "default.within_base": "default intra denominator",
    "default.low_limit": "default boundary low",
    "default.low_multiple": "default multiplier low",
    "default.high_limit": "default boundary high",
    "default.high_multiple": "default multiplier high",
    "default.overdue_factor": "default overdue",
    "default.other_factor": "default other",
    "default.defaulted_factor": "default defaulted forborne",
    "default.mortgage_share": "default lgd mortgage weight",
    "default.mortgage_floor": "default lgd mortgage floor",
    "default.defaulted_floor": "default defaulted loan floor",
}
NOT_IN_THE_TABLES = {
    **{f"market.concentration.solvency_ratio.p{n}": x for n, x in enumerate((0.95, 1, 1.22, 1.75, 1.96), 1)},
    **{f"market.concentration.solvency_step.p{n}": x for n, x in enumerate((5, 3.82, 3, 2, 1), 1)},  # 182(6)
    "market.interest.euro_point": 20,  # Dir. 77a(3)
    "market.equity.duration_based_shock": 0.22,  # Art. 170
    "default.correlation": 1.5 / 2,  # Art. 189(1)
    "default.segment_correlation": 1.5 / 2 / 3,  # Art. 111a
    "default.collateral_share.simplified": 1,  # Art. 112a
    "default.collateral_factor.simplified": 0.5,
}


def read(path):
    with shared(f"solvency2/tables/{path}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def table(study, name):
    is_changed = study == NEW and (shared("solvency2/tables/2027") / f"{name}.csv").exists()
    return read(f"{'2027' if is_changed else 'now'}/{name}")


def spread_figures(study):
    for name, ours in BANDED.items():
        for row in table(study, name):
            step = f"step{row['credit_quality_group'][0]}" if "credit_quality_group" in row else "unrated"
            band = f"to{row['upper']}" if row["upper"] else f"over{row['lower']}"
            yield f"market.spread.{ours}_a.{band}.{step}", row["intercept"]
            yield f"market.spread.{ours}_b.{band}.{step}", row["slope"]
    others = {"senior": "senior", "junior": "non_senior"}
    slopes = {
        f"market.spread.{ours}_other_b": f"securitisation_other_{'' if study == NOW else theirs + '_'}rated"
        for ours, theirs in others.items()
    }
    for ours, name in (slopes | {ours: name for name, ours in BY_STEP.items()}).items():
        for step, figure, _ in map(dict.values, table(study, name)):
            yield f"{ours}.step{step}", figure
    for row in table(study, "insurer_spread_solvency_nodes"):
        yield f"market.spread.solvency_ratio.step{row['credit_quality_group'][0]}", row["solvency_ratio"]


def market_figures(study):
    for name, ours in (
        ("market_up", "correlation_up"),
        ("market_down", "correlation_down"),
        ("equity", "equity.correlation"),
    ):
        for row in table(study, f"corr_{name}"):
            (_, one), *figures = row.items()
            for other, figure in figures:
                yield f"market.{ours}.{EQUITIES.get(one, one)}.{EQUITIES.get(other, other)}", figure
    for way in ("up", "down"):
        for row in table(study, "interest" if study == NOW else f"interest_{way}"):
            years = row.get("maturity") or row["maturity_years"]
            yield f"market.interest.shock_{way}.y{years}", row.get(way) or row["relative_factor"]
            yield f"market.interest.shift_{way}.y{years}", row.get("additive_shift", "nan")
    for category, base, weight, _ in map(dict.values, table(study, "equity")):
        ours = EQUITIES.get(category, category)
        yield from {f"market.equity.base_shock.{ours}": base, f"market.equity.{ours}_shock": base}.items()
        yield f"market.equity.adjustment_weight.{ours}", weight
    for one, other, figure, _ in map(dict.values, table(study, "currency_peg_factors")):
        yield f"market.currency.reduced_shock.{one}_{other}".lower(), figure


def default_figures(study):
    factors = {row["factor_type"]: row["ordinary"] for row in table(study, "default_collateral_factors")}
    for kind, row in zip(KINDS, table(study, "default_lgd_coefficients"), strict=True):
        yield f"default.loss_rate.{kind}", row["exposure_weight"]
        yield f"default.mitigation_weight.{kind}", row["rm_weight"]
        yield f"default.collateral_share.{kind}", row["collateral_weight"]
        yield f"default.collateral_factor.{kind}", factors[row["factor_type"]]
    for number, row in enumerate(reversed(table(study, "default_pd_solvency")), 1):
        yield f"default.solvency_ratio.p{number}", row["solvency_ratio"]
        yield f"default.solvency_probability.p{number}", row["pd"]
    chances = {row["category"]: row["pd"] for row in table(study, "default_pd_categories")}
    yield "default.probability.unrated", chances["other"]
    yield from ((f"default.probability.{name}", chances[name]) for name in ("unrated_bank", "sovereign"))
    yield "default.cleared_probability.cleared", chances["cleared_article192_3"]
    yield "default.cleared_probability.unprotected", chances["cleared_article192_3a"]


@both_laws
def test_every_parameter_is_the_laws(study):
    scalars = {row["what"]: row["value_now" if study == NOW else "value_2027"] for row in read("scalars")}
    law = dict([*spread_figures(study), *market_figures(study), *default_figures(study)])
    law |= {key: scalars[what] for key, what in SCALARS.items()} | NOT_IN_THE_TABLES
    ours = [
        cell for cell in named_definition(study).parameters if cell.key.startswith(("market.", "default."))
    ]
    # EIOPA's weights are in no law, and are tested by the curves that they give.
    ours = [cell for cell in ours if ".liquid_weight." not in cell.key]
    assert {cell.key: cell.setting.value for cell in ours} == {
        cell.key: pytest.approx(float(law[cell.key])) for cell in ours
    }
    assert [cell.key for cell in ours if cell.status.is_unverified] == []


def test_every_open_cell_of_the_templates_has_its_code_and_no_other_has():
    tables = ("S.26.01", "S.26.02", *(f"S.26.07.01.0{n}" for n in (1, 2, 3, 5)))
    expected = {
        f"{row['table'][:7]}.{row['row']}.{column}"
        for row in read("qrt/open_cells")
        if row["table"].startswith(tables)
        for column in row["columns_not_shaded"].split()
    }
    cells = [cell for cell in named_definition(NOW).cells.values() if cell.sheet_name.startswith("III.")]
    assert {code for cell in cells for code in cell.codes} == expected
