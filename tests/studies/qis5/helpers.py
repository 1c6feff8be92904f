from qis_workbook.findings import Severity
from qis_workbook.pipeline.sweep import sweep


def under(prefix, **values):
    """Keys that share a start. `a__b` stands for `a.b`."""
    return {f"{prefix}.{name.replace('__', '.')}": value for name, value in values.items()}


def share_of_slips_found(returns):
    found = [slip.is_found for each in returns for slip in sweep(each._calculation, fold=False).material]
    return sum(found) / len(found)


def warned(returns, but=()):
    """The rules of the errors and warnings of each return that has any."""
    raised = (
        {f.rule for f in completed.validate() if f.severity is not Severity.NOTE and f.rule not in but}
        for completed in returns
    )
    return [rules for rules in raised if rules]
