"""QIS1: the provisions of the life risk groups and of the non-life lines."""

from qis_workbook.authoring.deriving import Inputs, NamedGroups, Provisions, Segment, Surrenders, Target
from qis_workbook.studies.common.deriving import sheets
from qis_workbook.studies.common.segments import ACCOUNTING_LINES
from qis_workbook.studies.qis1.bases import ESTIMATES

term_structure = sheets.term_structure


def segments(target: Target) -> NamedGroups:
    lines = [
        Segment(f"nonlife.{line}", "nonlife", f"nonlife.{line}", label)
        for line, label in ACCOUNTING_LINES.items()
    ]
    return NamedGroups(target, "life", lines)


def provisions(target: Target, valued: Provisions) -> Inputs:
    if valued.term is not None:
        target.refuse("qis1 discounts with the full curve (¶43). Leave out the duration approach.")
    prefix, is_life = valued.segment.code, valued.segment.business == "life"
    inputs = sheets.named(valued.segment) if is_life else {}
    for (provision, basis), valuation in valued.parts.items():
        discounted, undiscounted = valuation.discounted.figures(), valuation.undiscounted.figures()
        if is_life and provision == "total":
            inputs |= {f"{prefix}.{name}.{basis}": discounted[name] for name in ESTIMATES}
        elif not is_life and provision != "total":
            for name, figure in discounted.items():
                inputs[f"{prefix}.{provision}.{name}.{basis}"] = figure
                inputs[f"{prefix}.{provision}.{name}.{basis}_undiscounted"] = undiscounted[name]
    return inputs


def surrender_values(target: Target, compared: Surrenders) -> Inputs:
    if_certain = compared.best_estimate + compared.excess
    return sheets.named(compared.segment, surrender_excess=compared.excess, surrender_provisions=if_certain)
