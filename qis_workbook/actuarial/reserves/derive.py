"""`derive_reserves`."""

from typing import Literal

import numpy as np
import pandas as pd

from qis_workbook.actuarial.common import arguments
from qis_workbook.actuarial.common.arguments import Fraction
from qis_workbook.actuarial.common.derivation import Derivation
from qis_workbook.actuarial.common.request import Request
from qis_workbook.actuarial.common.rows import Rows, TableSource
from qis_workbook.actuarial.common.segments import Segment, by_segment
from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.actuarial.curves.quotes import CurveSource, read_curve
from qis_workbook.actuarial.provisions.valuation import Provisions, Valuation, fill_provisions
from qis_workbook.actuarial.reserves import run_off
from qis_workbook.actuarial.reserves.run_off import RunOff
from qis_workbook.actuarial.reserves.triangles import cumulative_triangle, read_triangles, says_incremental
from qis_workbook.api.study import StudyChoice

_SETTLED = 1.01
"""A last development factor above this suggests a tail."""
_AGREEMENT = 0.1


def derive_reserves(
    triangles: TableSource,
    study: StudyChoice | None = None,
    *,
    curve: CurveSource | None = None,
    method: Literal["mack", "bootstrap"] = "mack",
    incremental: bool = False,
    timing: Literal["end", "middle"] = "middle",
    segment: str | None = None,
    net_share: Fraction | None = None,
    simulations: int = 10_000,
    seed: int = 1,
) -> Derivation:
    """Claims provisions from triangles of paid claims: `origin`, `development` and `amount`, or a grid.

    The workings have both methods, with their payment patterns; `method` says which gives the inputs.
    A study needs a curve; without either, the workings are undiscounted.
    """
    arguments.one_of(method, "The method", ("mack", "bootstrap"))
    arguments.one_of(timing, "The timing", ("end", "middle"))
    simulations = arguments.whole(simulations, "The number of simulations", 100, 200_000)
    seed, share = arguments.whole(seed, "The seed", 0, 2**32), arguments.net_share(net_share)
    request, rows = Request(study), read_triangles(triangles)
    discounting = read_curve(0.0 if curve is None and study is None else curve)

    valued, workings, latest = [], [], 0.0
    for each, frame in by_segment(rows, request.ask("segments"), segment).items():
        if each.business == "life":
            rows.fail(
                frame.index[0], "segment", f"{each.name} is not a non-life line of this study. Name one."
            )
        parts = {}
        for basis, part in frame.groupby("basis"):
            triangle = cumulative_triangle(rows, part, incremental or says_incremental(rows))
            methods = {
                "mack": run_off.mack(triangle),
                "bootstrap": run_off.bootstrap(triangle, simulations, seed),
            }
            _note_doubts(rows, f"{each.name} ({basis})", triangle, methods)
            if method == "bootstrap" and not _agree(methods):
                message = (
                    "The bootstrap breaks down on this triangle: its mean is far off. Use --method mack."
                )
                rows.fail(part.index[0], "origin", message)
            times = np.arange(1.0, triangle.shape[1]) - (0.5 if timing == "middle" else 0)
            values = {name: found.valued(times, discounting.spot(times)) for name, found in methods.items()}
            parts["claims", str(basis)], latest = values[method], max(latest, times[-1])
            workings += [_workings(each, str(basis), name, methods[name], values[name]) for name in methods]
        valued.append(Provisions(each, parts).with_net(share))

    fill_provisions(request, valued)
    notes, table = [*rows.notes, *discounting.notes(latest)], pd.DataFrame(workings)
    if curve is None:
        table = table.drop(columns=["best", "p75", "p90", "deviation", "duration"])
    return request.derivation(table, notes)


def _agree(methods: dict[str, RunOff]) -> bool:
    """Both rest on the chain ladder, so their means should be close."""
    by_formula, simulated = (methods[name].expected.sum() for name in ("mack", "bootstrap"))
    return bool(abs(simulated - by_formula) <= _AGREEMENT * abs(by_formula))


def _note_doubts(rows: Rows, name: str, triangle: Floats, methods: dict[str, RunOff]) -> None:
    if (last := run_off.development_factors(triangle)[-1]) > _SETTLED:
        rows.note(f"{name} still grows by {last - 1:.1%} in its last development year. No tail is added.")
    reserve, error = methods["mack"].expected.sum(), methods["mack"].standard_error
    simulated = methods["bootstrap"].payments.sum(axis=1)
    if reserve <= 0 or error is None:
        rows.note(f"{name} has no percentiles by Mack's method: they need a positive reserve and variance.")
    elif not _agree(methods) or simulated.std() > 2 * error + 1e-9 * reserve:
        rows.note(
            f"the methods disagree on {name}: {reserve:,.6g} ± {error:,.6g} by Mack, and "
            f"{simulated.mean():,.6g} ± {simulated.std():,.6g} by bootstrap, which recoveries can upset."
        )


def _workings(
    segment: Segment, basis: str, method: str, found: RunOff, valued: Valuation
) -> dict[str, object]:
    pattern = found.expected / (found.expected.sum() or 1)
    return {
        "segment": segment.name,
        "basis": basis,
        "method": method,
        **{f"{name}_undiscounted": figure for name, figure in valued.undiscounted.figures().items()},
        **valued.discounted.figures(),
        "duration": valued.duration,
        **{f"paid_year_{year}": share for year, share in enumerate(pattern, 1)},
    }
