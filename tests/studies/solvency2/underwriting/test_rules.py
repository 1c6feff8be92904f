from tests.support.cases import Fault, for_each_fault
from tests.support.returns import small

STORM, COVER = "nonlife.cat.windstorm.de", "nonlife.adverse_development.fire"
CAPTIVE, EQUALISED = "nonlife.premium_reserve.captive", "health.equalised.medical.premium_deviation"
FAULTS = [
    Fault("input.incomplete-row", "life.expense.amount", {"life.expense.amount": 100}),
    Fault("input.mortality-duration", "life.mortality.duration", {"life.mortality.duration": 41}),
    Fault("input.equalised-deviation", EQUALISED, {EQUALISED: 0.01}),
    Fault("input.captive-simplification", CAPTIVE, {CAPTIVE: "yes"}),
    Fault(
        "input.own-parameters",
        "nonlife.fire.usp_reinsurance",
        {"nonlife.fire.usp_premium": 0.05, "nonlife.fire.usp_reinsurance": 0.7},
    ),
    Fault(
        "input.adverse-development",
        f"{COVER}.attachment",
        {f"{COVER}.reserves": 100, f"{COVER}.attachment": 120},
    ),
    Fault("input.recoveries", f"{STORM}.a.recoveries", {f"{STORM}.b.recoveries": 100}),
    Fault(
        "input.motor-stand-in", "nonlife.cat.motor.amended.loss", {"nonlife.cat.motor.low_limit_vehicles": 9}
    ),
    Fault("plausibility.range", f"{STORM}.specified_loss", {f"{STORM}.exposure": 1e9}),
]


@for_each_fault(FAULTS)
def test_a_fault_is_found(fault):
    findings = small("solvency2-2027", fault.changes).validate()
    assert (fault.rule, fault.at) in {(finding.rule, finding.key) for finding in findings}
