"""Which cells of the flood study `qis derive` fills. docs/own-study.md explains it."""

from qis_workbook.authoring.deriving import Inputs, InterestScenario, Target


def interest_scenario(target: Target, scenario: InterestScenario) -> Inputs:
    """Own funds are what the assets' cash flows are worth beyond those of the liabilities."""
    target.note("Own funds leave out whatever has no cash flows in the table, such as equities.")
    return {"result.capital": scenario.sides["assets"].value - scenario.sides["liabilities"].value}
