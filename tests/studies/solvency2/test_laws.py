"""Every law builds, under the same keys, with the official codes and the law's figures."""

import csv
import re
from collections import Counter
from itertools import product

import pytest

from qis_workbook import actuarial
from qis_workbook.api.returns import filing_of
from qis_workbook.engine.blending import studies_between
from qis_workbook.engine.calculation import Calculation
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import split_code
from qis_workbook.model.succession import Succession
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.pipeline.conversion import carried_into, convert, succession_to
from qis_workbook.pipeline.impact import stages_between
from qis_workbook.pipeline.layouts.recording import _tree
from qis_workbook.studies import solvency2
from qis_workbook.studies.common.labels import MODULES
from qis_workbook.studies.solvency2.lines import LINES
from tests.support.environment import ROOT, SAMPLES, shared
from tests.support.returns import sample

STUDIES = ("solvency2-2026", "solvency2-2027")
EXTRAPOLATION = {
    f"market.interest.extrapolation.{name}": 0.03 for name in ("ufr", "y25", "y30", "y40", "y50")
}
RECIPE = {
    "base": "firm",
    "curve": {"file": "spots", "method": "smith-wilson", "ufr": "3.3%", "last_liquid_point": 20},
    "derive": [
        {"kind": "assets", "file": "assets", "flat_rate": {"USD": "4%"}},
        {"kind": "catastrophe", "file": "sums"},
        {"kind": "provisions", "file": "flows", "replace": "market.interest.*"},
        {"kind": "risk-margin", "file": "scrs", "replace": "risk_margin.*"},
    ],
}
TABLES = {
    "firm": SAMPLES / "closing" / "firm.csv",
    "spots": SAMPLES / "closing" / "spot_rates.csv",
    "sums": SAMPLES / "closing" / "sums_insured.csv",
    "flows": b"side,time,amount\nliabilities,2.5,9000\nliabilities,30,9000\n",
    "scrs": b"time,scr\n0,8000\n1,5000\n2,1000\n",
    # What the changes to interest, securitisations and defaults each reach.
    "assets": b"""id,counterparty,cic,country,currency,sp,moodys,duration,treatment,collateral,C0170
B,Alpha,US21,US,USD,A,,9,,,20000
S,Beta,IE64,IE,EUR,AA,Aa2,4,senior STS,,9000
N,Gamma,IE64,IE,EUR,A,A2,3,senior securitisation,,4000
L,Delta,XT81,DE,EUR,,,2,defaulted loan,900,3000
""",
}


def table(name):
    with shared(f"solvency2/tables/{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def parameters(study):
    return {cell.key: cell.setting.value for cell in named_definition(study).parameters}


@pytest.mark.slow
def test_each_step_of_the_impact_is_the_study_that_its_changes_build():
    def contents(definition):
        return {
            key: (cell.setting and cell.setting.value, cell.formula is not None and _tree(cell.formula))
            for key, cell in definition.cells.items()
        }

    now, later = map(named_definition, STUDIES)
    steps, before = succession_to(later, now).steps, contents(now)
    firms = [filing_of(actuarial.read_recipe(RECIPE, TABLES)), filing_of(sample("solvency2_composite"))]
    stages = [stages_between(firm, convert(firm, later, {}).calculation, {}) for firm in firms]
    for step, blend, *quick in zip(steps, studies_between(now, later, steps), *stages, strict=True):
        built = solvency2.define(step.law)
        blended, exact = contents(blend), contents(built)
        assert exact != before or not step.keys, step.label
        assert [key for key in blended | exact if blended.get(key) != exact.get(key)] == [], step.label
        before, keys = exact, [line.cell.key for line in built.headlines]
        for firm, stage in zip(firms, quick, strict=True):
            slow = carried_into(built, firm, Succession(), {}).calculation
            assert stage.calculation.inputs == slow.inputs, step.label
            assert [stage.calculation[key] for key in keys] == [slow[key] for key in keys], step.label


def test_a_key_has_the_same_kind_and_type_under_both_laws():
    now, later = (named_definition(study).cells for study in STUDIES)
    assert [
        key
        for key in now.keys() & later.keys()
        if (now[key].kind, now[key].type.name) != (later[key].kind, later[key].type.name)
    ] == []


@pytest.mark.parametrize("study", STUDIES)
def test_every_code_is_an_open_cell_of_its_template(study):
    open_cells = {
        (row["table"][:7], row["row"], column)
        for row in table("qrt/open_cells")
        for column in row["columns_not_shaded"].split()
    }
    # The shading of the rows that are new in 2027 is not at hand.
    rows, later = (
        {(r["table"][:7], r["code"]) for r in table(f"qrt/{name}")}
        for name in ("codes", "codes_taxonomy_2.10")
    )
    new_rows = later - rows if study == STUDIES[1] else set()
    codes = [split_code(code) for cell in named_definition(study).cells.values() for code in cell.codes]
    assert [code for code in codes if code not in open_cells and code[:2] not in new_rows] == []
    assert [code for code, count in Counter(codes).items() if count > 1] == []


def test_the_studys_page_lists_every_open_cell_that_is_not_filled():
    filled = {split_code(code) for cell in named_definition(STUDIES[0]).cells.values() for code in cell.codes}
    templates = {f"{code.template}.01" for code in filled}
    assert len(templates) == 13
    open_cells = {
        (row["table"][:7], row["row"], column)
        for row in table("qrt/open_cells")
        if row["table"][:10] in templates
        for column in row["columns_not_shaded"].split()
    }
    page = (ROOT / "docs/studies/solvency2-2026.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (S\.\d\d\.\d\d) \| ([R\d, ]+) \| ([C\d, ]+) \|", page, re.M)
    listed = {cell for row in rows for cell in product(*(part.split(", ") for part in row))}
    assert open_cells - filled == listed


def test_no_parameter_or_formula_of_2026_is_unverified():
    cells = named_definition(STUDIES[0]).cells.values()
    assert [cell.key for cell in cells if cell.status and cell.status.is_unverified] == []


@pytest.mark.parametrize(
    ("inputs", "modules"),
    [
        ({}, set()),
        ({"nonlife.cat.motor.low_limit_vehicles": 9}, {"scr.nonlife", "scr.default"}),
        ({"nonlife.cat.motor.low_limit_vehicles": 9, "nonlife.cat.motor.amended.loss": 9}, set()),
        ({"market.interest.flows.y20.assets": 9}, set()),
        ({"market.interest.flows.y21.assets": 9}, {"scr.market"}),
        ({"market.interest.flows.y21.assets": 9} | EXTRAPOLATION, set()),
        ({"market.interest.flows.y21.assets": 9, "mcr.last_scr": 9}, set()),
        ({"market.interest.captive.assets.to3.value": 9}, {"scr.market"}),
    ],
)
def test_a_stand_in_of_2027_marks_the_headlines_that_it_feeds_only_where_it_counts(inputs, modules):
    later = named_definition(STUDIES[1])
    idle = Calculation(later, Calibration(), {"general.currency": "EUR"} | inputs).idle
    marked = Calibration().unverified(later, idle)
    assert {line.cell.key for line in marked} & {f"scr.{name}" for name in MODULES} == modules
    assert any(line.cell.key == "scr.ratio" for line in marked) == bool(modules)


@pytest.mark.parametrize(("study", "folder"), [(STUDIES[0], "now"), (STUDIES[1], "2027")])
def test_the_mcr_factors_are_those_of_annex_xix(study, folder):
    ours, segments = parameters(study), [*(name for name in LINES if name != "np_health"), "np_health"]
    factors = [
        (ours[f"mcr.provision_factor.{name}"], ours[f"mcr.premium_factor.{name}"]) for name in segments
    ]
    assert factors == [(float(row["alpha"]), float(row["beta"])) for row in table(f"{folder}/mcr_nonlife")]


def test_the_other_figures_of_the_frame_are_the_laws():
    rows = [list(row.values()) for row in table("scalars")]
    names = {
        "cost of capital": "risk_margin.cost_of_capital",
        "risk margin time decay": "risk_margin.yearly_weight",
        "risk margin time floor": "risk_margin.least_weight",
        "intangible": "intangible.shock",
        "op cap": "operational.cap",
        "op ul expense": "operational.expense_factor",
        "op life premium": "operational.life_premium_factor",
        "op nonlife premium": "operational.nonlife_premium_factor",
        "op life tp": "operational.life_provision_factor",
        "op nonlife tp": "operational.nonlife_provision_factor",
        "own funds financial participation threshold": "capital.participation_threshold",
        "own funds scr tier3 strict max": "capital.tier3_share",
        "own funds scr tier2 tier3 max": "capital.lower_tiers_share",
        "own funds mcr tier2 max": "capital.mcr_tier2_share",
        "own funds restricted tier1 max": "capital.restricted_share",
        "mcr floor": "mcr.least_share",
        "mcr cap": "mcr.largest_share",
        "mcr amcr nonlife standard": "mcr.floor_euros.nonlife",
        "mcr amcr nonlife classes 10 to 15": "mcr.floor_euros.liability",
        "mcr amcr life": "mcr.floor_euros.life",
        "mcr amcr reinsurance": "mcr.floor_euros.reinsurer",
        "mcr amcr captive reinsurance": "mcr.floor_euros.captive",
    }
    for column, study in enumerate(STUDIES, 3):
        law = {names[row[2]]: float(row[column]) if row[column] else None for row in rows if row[2] in names}
        assert {key: parameters(study).get(key) for key in names.values()} == law
