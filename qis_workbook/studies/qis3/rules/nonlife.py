"""The provisions, premiums and catastrophes of non-life business against each other."""

from qis_workbook.authoring import StudyBuilder, expect_near, expect_series, given
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.qis3.context import LINES

_EXPOSED_TO_NATURE = ("fire", "np_property")


def expect_nonlife(study: StudyBuilder, f: Figures) -> None:
    for line in LINES:
        _expect_line(study, f, line)

    earned, written = f["operational.premium.nonlife"], f.sum("nonlife.*.written_last")
    expect_near(study, earned, written, limit="nonlife.gross_premiums", when=given(earned))

    charge, costs = f["nonlife.cat.charge"], f.like("nonlife.cat.r*.cost")
    most = f["nonlife.total.premium_volume"] + 0.1 * f["nonlife.total.reserve_volume"]
    expect_near(study, charge, most, limit="catastrophe.most_loss", at=costs[0], when=most > 0)
    exposed = f.sum(*(f"nonlife.{line}.premium_volume" for line in _EXPOSED_TO_NATURE))
    expect_near(study, charge, exposed, limit="catastrophe.least_loss", at=costs[0], when=charge > 0)


def _expect_line(study: StudyBuilder, f: Figures, line: str) -> None:
    value, current, gross, net = (
        f[f"provisions.nonlife.{line}.{name}"] for name in ("value", "current", "claims.gross", "claims.net")
    )
    expect_near(study, value, current, limit="provisions.nonlife", at=gross, when=given(current, gross))
    expect_near(study, net, gross, limit="provisions.retained_claims", when=given(net))

    gross, net = f.like(f"provisions.nonlife.{line}.premium.gross", f"provisions.nonlife.{line}.premium.net")
    expect_near(study, net, gross, limit="provisions.retained_premiums", when=given(net) & (gross > 0))

    premiums = f.like(*(f"nonlife.{line}.{name}" for name in ("written_next", "earned_next", "written_last")))
    expect_series(study, premiums, limit="nonlife.growth", gaps=True)
    latest, last = f[f"nonlife.{line}.earned_net.y1"], premiums[-1]
    expect_near(study, latest, last, limit="nonlife.latest_year", when=(latest > 0) & (last > 0))
