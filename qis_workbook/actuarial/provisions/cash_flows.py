"""Reads expected or simulated cash flows."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from qis_workbook.actuarial.provisions.streams import TOTAL, Stream, grouped, mean_term, stream_of
from qis_workbook.actuarial.provisions.valuation import BASES, OF_LIFE
from qis_workbook.actuarial.tables.columns import (
    BASIS,
    CASH_FLOW_TITLES,
    CURRENCY,
    SEGMENT,
    TIME,
    fill_basis,
    optional_choice,
    telling,
)
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.segments import Segment
from qis_workbook.model.types import MONEY, TEXT, YES_NO
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.tables.typed import Column, Layout

_PROVISIONS = {
    "claims": "claim, claims outstanding, claims provision, outstanding claims",
    "premium": "premiums, premium provision, premium provisions",
    "combined": "claims and premium",
    "guaranteed": "guaranteed benefits",
    "discretionary": "discretionary benefits, bonus, bonuses, future bonuses",
}
_FLOWS = {
    "benefits": "benefit, claims",
    "expenses": "expense",
    "premiums": "premium",
    "other": "other inflows",
}
_PROVISIONS_OF = {"life": OF_LIFE, "nonlife": ("claims", "premium", "combined")}
_SIMULATION_TITLES = ("sim", "scenario", "iteration", "run", "trial", "path", "simulation id", "sim id")
_FEW_SIMULATIONS = 1000
_BASES = pd.CategoricalDtype(list(BASES), ordered=True)
_VALUED = ["provision", "basis", "currency", "linked", "flow", "simulation", "time", "amount"]

LAYOUT = Layout(
    [
        SEGMENT,
        telling(optional_choice("provision", _PROVISIONS, "kind", "type", "component"), _PROVISIONS),
        optional_choice("flow_type", _FLOWS),
        BASIS,
        Column("simulation", TEXT, required=False, aliases=_SIMULATION_TITLES),
        TIME,
        Column("amount", MONEY, aliases=(*CASH_FLOW_TITLES, "gross", "gross amount", "gross cash flow")),
        Column("net", MONEY, required=False, aliases=("net amount", "net cash flow")),
        Column("linked", YES_NO, required=False, aliases=("unit-linked", "unit")),
        CURRENCY,
    ],
    adds_up=True,
)


def prepare(rows: Rows, outgo: str | None) -> None:
    """Check what concerns the whole table, and number the simulations from 0."""
    frame, labels = rows.frame, rows.text("simulation")
    is_simulated, has_both = labels != "", frame["basis"].notna() & frame["net"].notna()
    rows.refuse(has_both, "net", "A row has a basis or a net amount, not both.")
    fill_basis(rows, "gross")
    _settle_signs(rows, outgo)
    if is_simulated.any():
        rows.refuse(~is_simulated, "simulation", "Other rows are simulated. Give this one its simulation.")
    rows.settle()
    # A long table fits in memory only if its few words are held as categories.
    frame["simulation"], names = pd.factorize(labels)
    frame["label"] = pd.Categorical.from_codes(frame["simulation"], names)
    frame["basis"] = frame["basis"].astype(_BASES)
    frame["currency"] = frame["currency"].astype("category")
    if is_simulated.any() and len(names) < _FEW_SIMULATIONS:
        rows.note(f"percentiles need many simulations, and there are only {len(names)}.")


def streams_of(rows: Rows, segment: Segment, flows: pd.DataFrame, by_duration: bool) -> list[Stream]:
    said = flows["linked"]
    if not segment.is_linked and segment.business:
        rows.refuse(
            said == "yes", "linked", f"{segment.name} is not linked business. Name a segment that is."
        )
    flows = flows.assign(
        linked=(said == "yes") | (said.isna() & segment.is_linked),
        flow=flows["flow_type"].astype(object).fillna(""),
    )
    flows = _by_basis(rows, _with_provisions(rows, segment, flows).astype({"provision": "category"}))
    _check_complete(rows, segment, flows)
    kinds = flows.groupby(["provision", "basis", "currency", "linked", "flow"], sort=False, observed=True)
    streams = [
        stream_of(
            part["time"].to_numpy(float),
            part["amount"].to_numpy(float),
            part["simulation"].to_numpy(),
            len(rows.frame["label"].cat.categories),
            table=rows.name,
            segment=segment,
            provision=provision,
            basis=basis,
            currency=currency,
            is_linked=bool(is_linked),
            flow=flow,
        )
        for (provision, basis, currency, is_linked, flow), part in kinds
    ]
    if by_duration and None in map(mean_term, [streams, *grouped(streams, "currency").values()]):
        message = (
            f"The inflows and outflows of {segment.name} so nearly cancel that they have no average "
            "duration. Discount them with the full curve."
        )
        rows.fail(flows.index[0], "amount", message)
    return streams


def _with_provisions(rows: Rows, segment: Segment, flows: pd.DataFrame) -> pd.DataFrame:
    rows.settle()
    provisions = flows["provision"]
    if provisions.isna().all():
        if segment.business == "nonlife":
            what = "Non-life cash flows that name no provision are taken as claims outstanding."
            rows.assume(what, "Add a column provision, with claims or premium.", segment.name)
        return flows.assign(provision="claims" if segment.business == "nonlife" else TOTAL)
    allowed = _PROVISIONS_OF[segment.business] if segment.business else tuple(_PROVISIONS)
    message = f"In {segment.name}, give every row one of these provisions, or none: {', '.join(allowed)}."
    rows.refuse(~provisions.isin(allowed), "provision", message)
    if provisions.nunique() > 1:
        rows.refuse(provisions == "combined", "provision", "A line is either combined or split, not both.")
    elif (provisions == "discretionary").all():
        rows.fail(
            flows.index[0], "provision", f"{segment.name} has no guaranteed benefits. Add them, or a 0."
        )
    rows.settle()
    return flows


def _by_basis(rows: Rows, flows: pd.DataFrame) -> pd.DataFrame:
    """A column of net amounts becomes rows of their own."""
    if flows["net"].isna().all():
        return flows
    message = "Other rows of the segment have a net amount. Give this one its own, or 0."
    rows.refuse(flows["net"].isna(), "net", message, "input.required")
    rows.settle()
    net = flows.assign(basis=pd.Series("net", flows.index, _BASES), amount=flows["net"])
    return pd.concat([flows[_VALUED], net[_VALUED]])


def _check_complete(rows: Rows, segment: Segment, flows: pd.DataFrame) -> None:
    """A basis or a simulation that is left out would count as no payment, and understate the rest."""
    labels = rows.frame["label"].cat.categories
    for provision, of_provision in flows.groupby("provision", sort=False, observed=True):
        for basis in flows["basis"].unique():
            present = of_provision.loc[of_provision["basis"] == basis, "simulation"].to_numpy()
            missing = labels[np.bincount(present, minlength=len(labels)) == 0]
            if len(missing):
                where = f" in simulation {quoted(missing[0])}" if missing[0] else ""
                message = (
                    f"{segment.name} ({provision}) has no {basis} cash flow{where}. "
                    "Add it, as 0 if nothing is paid."
                )
                rows.fail(of_provision.index[0], "simulation" if where else "basis", message)


def _settle_signs(rows: Rows, outgo: str | None) -> None:
    """Many projection models give outflows a minus sign, and profitable business looks just the same."""
    if outgo == "negative":
        rows.frame[["amount", "net"]] *= -1
    if outgo is not None:
        return
    amounts = rows.frame["amount"]
    premiums = amounts[(rows.frame["flow_type"] == "premiums") & (rows.frame["basis"] == "gross")]
    # The sum is below 0 where more than twice as much comes in as goes out.
    if (row := _first_below_0(rows, amounts + amounts.clip(lower=0))) is not None:
        message = (
            "The cash flows of this segment are mostly negative. Pass --outgo negative if that is what "
            "the undertaking pays, or --outgo positive if it is what it receives."
        )
        rows.refuse_row(row, "amount", message)
    elif (row := _first_below_0(rows, -premiums)) is not None:
        message = (
            "The premiums of this segment are positive, and would count as paid out. Give them a minus sign. "
            "If it is the payments that have one, pass --outgo negative; for refunds, --outgo positive."
        )
        rows.refuse_row(row, "amount", message)


def _first_below_0(rows: Rows, amounts: "pd.Series[float]") -> Hashable | None:
    """The first row of a segment in which these add up to less than 0."""
    if not (amounts < 0).any():
        return None
    is_below = amounts.groupby(rows.text("segment")).transform("sum") < 0
    return is_below.idxmax() if is_below.any() else None
