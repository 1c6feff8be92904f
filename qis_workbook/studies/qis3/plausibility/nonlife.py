"""The provisions, premiums and catastrophes of non-life business against each other."""

from qis_workbook.authoring import StudyBuilder, expect_near, expect_series, given
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.qis3.context import LINES

_EXPOSED_TO_NATURE = ("fire", "np_property")


def expect_nonlife(study: StudyBuilder, f: Figures) -> None:
    for line in LINES:
        _expect_line(study, f, line)

    earned, written = f["operational.premium.nonlife"], f.sum("nonlife.*.written_last")
    why = "Gross premiums are the net ones of sheet IV.5, and what is ceded: seldom over 97%."
    expect_near(study, earned, written, 0.3, 40, why, when=given(earned))

    charge, costs = f["nonlife.cat.charge"], f.like("nonlife.cat.r*.cost")
    why = "Of a catastrophe, an insurer keeps at most a few years' premiums, or part of its provisions."
    most = f["nonlife.total.premium_volume"] + 0.1 * f["nonlife.total.reserve_volume"]
    expect_near(study, charge, most, None, 3, why, at=costs[0], when=most > 0)
    why = "Even well reinsured property business keeps a noticeable part of a catastrophe."
    exposed = f.sum(*(f"nonlife.{line}.premium_volume" for line in _EXPOSED_TO_NATURE))
    expect_near(study, charge, exposed, 0.005, None, why, at=costs[0], when=charge > 0)


def _expect_line(study: StudyBuilder, f: Figures, line: str) -> None:
    value, current, gross, net = (
        f[f"provisions.nonlife.{line}.{name}"] for name in ("value", "current", "claims.gross", "claims.net")
    )
    why = "A best estimate is the booked provision, less its prudence and the effect of discounting."
    expect_near(study, value, current, 0.2, 2, why, at=gross, when=given(current, gross))
    why = "Even a fronting insurer keeps a little of its claims, and its reserve risk rests on that."
    expect_near(study, net, gross, 0.01, None, why, when=given(net))

    premiums = f.like(*(f"nonlife.{line}.{name}" for name in ("written_next", "earned_next", "written_last")))
    why = "The premiums of a line do not grow or shrink twentyfold in a year, unless it opens or closes."
    expect_series(study, premiums, why, factor=20, gaps=True)
    latest, last = f[f"nonlife.{line}.earned_net.y1"], premiums[-1]
    why = "The latest year on sheet IV.6 earned about what was written last year."
    expect_near(study, latest, last, 0.1, 20, why, when=(latest > 0) & (last > 0))
