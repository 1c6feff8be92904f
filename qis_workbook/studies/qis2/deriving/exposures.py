"""QIS2: sheet II.5, credit risk."""

import numpy as np
import pandas as pd

from qis_workbook.authoring.deriving import Exposures, Inputs, Target, means, sums
from qis_workbook.studies.qis2.credit import RATINGS

_LARGEST = 5


def credit_risk(target: Target, listed: Exposures) -> Inputs:
    frame, counts = listed.compact, listed.of(*listed.CREDIT)
    is_unrated_reinsurer = listed.of("reinsurance") & (frame["grade"] == "unrated")
    message = "Say yes if this unrated reinsurer falls under the Reinsurance Directive, or else no (¶44)."
    listed.rows.require(is_unrated_reinsurer, "eea", message)
    listed.require_durations(counts)
    message = "Other rows give a spread, so the spread-based alternative needs it here too; or 0."
    listed.rows.require(counts & bool(frame["spread"][counts].notna().any()), "spread", message)
    listed.rows.settle()
    listed.leave_out(~counts, "left out, as not a credit exposure")
    frame.loc[is_unrated_reinsurer, "grade"] = np.where(
        frame["eea"][is_unrated_reinsurer] == "yes", "bbb", "b"
    )

    limits = [float(name.removeprefix("to_")) for name in _durations(target)[:-1]]
    frame["cell"], is_reinsurance = np.searchsorted(limits, frame["duration"]), listed.of("reinsurance")
    reinsurance = frame[is_reinsurance]
    others = frame.loc[counts & ~is_reinsurance, ["grade", "cell", "party", "value", "net", "duration"]]
    return (
        _buckets(target, frame.loc[counts, ["grade", "net", "mitigant", "duration", "spread"]])
        | _matrix(target, "cash_delta", others, others["value"] * others["duration"])
        | _matrix(target, "reinsurance_delta", reinsurance, reinsurance["net"] * reinsurance["duration"])
        | _five_largest(target, others)
        | _largest_reinsurer(reinsurance)
        | _collateral(target, reinsurance)
    )


def _buckets(target: Target, frame: pd.DataFrame) -> Inputs:
    """A duration is the mean under which the charge is the sum over the list. A spread is a mean too."""
    grades, net = frame["grade"], frame["net"]
    limits = target.parameter("credit.shortest_duration"), target.parameter("credit.longest_duration")
    counted = frame["duration"].clip(*limits)
    columns = {
        "exposure": sums(net, grades, RATINGS),
        "mitigant": sums(frame["mitigant"], grades, RATINGS),
        "duration": means(counted, net + frame["mitigant"], grades, RATINGS),
    }
    if frame["spread"].notna().any():
        columns["spread"] = means(frame["spread"], net * counted, grades, RATINGS)
    return {f"credit.{grade}.{name}": of[grade] for grade in RATINGS for name, of in columns.items()}


def _durations(target: Target) -> list[str]:
    """The columns of the matrices: `to_3`, `to_6` and so on, then the rest."""
    return list(target.table("credit.cash_delta").columns)


def _matrix(target: Target, name: str, frame: pd.DataFrame, amounts: "pd.Series[float]") -> Inputs:
    found = amounts.groupby([frame["grade"], frame["cell"]], observed=True).sum().to_dict()
    return {
        f"credit.{name}.{grade}.{bucket}": found.get((grade, cell), 0.0)
        for grade in RATINGS
        for cell, bucket in enumerate(_durations(target))
    }


def _five_largest(target: Target, frame: pd.DataFrame) -> Inputs:
    cells = ["grade", "cell"]
    parties = frame.groupby([*cells, "party"], sort=False, observed=True)["net"].sum().reset_index()
    largest = parties.sort_values("net", ascending=False).groupby(cells, observed=True).head(_LARGEST)
    return _matrix(target, "largest", largest, largest["net"])


def _collateral(target: Target, reinsurance: pd.DataFrame) -> Inputs:
    covered = reinsurance[reinsurance["collateral"] > 0]
    if covered["on_balance_sheet"].isna().any():
        target.note("credit.collateral is left out: say of all collateral if it is on_balance_sheet.")
        return {}
    held = sums(covered["collateral"], covered["on_balance_sheet"], ("yes", "no"))
    return {
        "credit.collateral.on_balance_sheet": held["yes"],
        "credit.collateral.off_balance_sheet": held["no"],
    }


def _largest_reinsurer(reinsurance: pd.DataFrame) -> Inputs:
    parties = reinsurance.groupby("party", sort=False)["net"].sum()
    if not parties.any():
        return {"credit.largest_reinsurer.share": 0.0}
    largest = reinsurance[reinsurance["party"] == parties.idxmax()]
    return {
        "credit.largest_reinsurer.share": parties.max() / parties.sum(),
        "credit.largest_reinsurer.rating": str(
            largest.groupby(largest["grade"].astype(object))["net"].sum().idxmax()
        ),
        "credit.largest_reinsurer.duration": float(np.average(largest["duration"], weights=largest["net"])),
    }
