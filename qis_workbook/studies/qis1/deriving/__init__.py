"""QIS1: the provisions of the life risk groups and of the non-life lines."""

from difflib import get_close_matches
from functools import cached_property

from qis_workbook.actuarial.keys.base import Inputs
from qis_workbook.actuarial.keys.chosen import ChosenKeys
from qis_workbook.actuarial.segments import FixedSegments, NoSuchSegmentError, Segment, labelled
from qis_workbook.actuarial.surrenders import Surrenders
from qis_workbook.actuarial.valuation import TOTAL, Provisions
from qis_workbook.errors import UsageError
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.studies.common.deriving.groups import NamedGroups, named
from qis_workbook.studies.common.segments import ACCOUNTING_LINES


class _Segments:
    """A name is that of a non-life line if it can be. `life.` before it makes it a risk group's."""

    def __init__(self, groups: NamedGroups) -> None:
        self._groups, self._lines = groups, FixedSegments(labelled("nonlife", ACCOUNTING_LINES))

    def find(self, name: str) -> Segment:
        if self._groups.knows(name):
            return self._groups.find(name)
        if name.lower().startswith("life."):
            return self._groups.find(name[len("life.") :].strip())
        if self._lines.matches(name) or name.lower().startswith("nonlife."):
            return self._lines.find(name)
        if close := get_close_matches(name.lower(), ACCOUNTING_LINES, 1, cutoff=0.75):
            raise NoSuchSegmentError(
                f"{quoted(name)} is close to the line {close[0]}. Write that, or put life. before the name."
            )
        return self._groups.find(name)


class Keys(ChosenKeys):
    @cached_property
    def segments(self) -> _Segments:
        return _Segments(NamedGroups(self, "life"))

    def provisions(self, valued: Provisions) -> Inputs:
        if valued.rate is not None:
            raise UsageError("qis1 discounts with the full curve (¶43). Leave out the duration approach.")
        prefix, is_life = valued.segment.code, valued.segment.business == "life"
        inputs = named(valued.segment) if is_life else {}
        for (provision, basis), valuation in valued.parts.items():
            discounted, undiscounted = valuation.discounted.figures(), valuation.undiscounted.figures()
            if is_life and provision == TOTAL:
                inputs |= {f"{prefix}.{name}.{basis}": discounted[name] for name in ("best", "p75", "p90")}
            elif not is_life and provision != TOTAL:
                for name, figure in discounted.items():
                    inputs[f"{prefix}.{provision}.{name}.{basis}"] = figure
                    inputs[f"{prefix}.{provision}.{name}.{basis}_undiscounted"] = undiscounted[name]
        return inputs

    def surrenders(self, compared: Surrenders) -> Inputs:
        if_certain = compared.best_estimate + compared.excess
        return named(compared.segment, surrender_excess=compared.excess, surrender_provisions=if_certain)
