"""A study says which of its cells a derivation fills."""

from dataclasses import replace

import pytest

import qis_workbook as qis
from qis_workbook.actuarial import derive_credit, derive_provisions
from qis_workbook.pipeline.catalogue import chosen_definition
from tests.actuarial.tables import table
from tests.support.environment import ROOT

EXAMPLES = ROOT / "examples"
FLOWS = table("time,assets,liabilities\n1,2200,1100\n2,1210,0")


def flood_with(path):
    return replace(chosen_definition(EXAMPLES / "flood_study.py"), deriving=path)


def test_the_example_takes_its_own_funds_from_cash_flows():
    study = flood_with(EXAMPLES / "flood_deriving.py")
    derived = derive_provisions(FLOWS, study, curve=0.1)
    assert qis.read(EXAMPLES / "flood_return.csv", derived, study=study)["result.capital"] == 2000
    with pytest.raises(qis.UsageError, match="flood asks for no credit risk"):
        derive_credit(table("value,rating\n1,A"), study)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (
            "{'result.capitol': 1.0}",
            r"interest_scenario\(\): flood has no key .* Did you mean result.capital",
        ),
        ("{'result.capitol': None}", "flood has no key"),
        ("{'result.charge': 1.0}", "result.charge is not an input"),
        ("{'result.capital': 'much'}", "result.capital cannot hold 'much'"),
        ("{'general.undertaking': 'bank'}", "general.undertaking cannot hold 'bank'"),
        ("target.rows_of('fluid')", "line 2: flood has no table 'fluid'"),
        ("target.series('flood.damage')", "line 2: flood has no parameters under"),
        ("scenario.sides['equity']", "line 2: KeyError"),
        ("(", "SyntaxError"),
    ],
)
def test_a_mistake_is_blamed_on_the_deriving_file(tmp_path, answer, words):
    (tmp_path / "own.py").write_text(f"def interest_scenario(target, scenario):\n    return {answer}\n")
    with pytest.raises(qis.DefinitionError, match=rf"own\.py.*{words}"):
        derive_provisions(FLOWS, flood_with(tmp_path / "own.py"), curve=0.1)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(qis.DefinitionError, match=r"own\.py: There is no such Python file"):
        derive_provisions(FLOWS, flood_with(tmp_path / "own.py"), curve=0.1)
