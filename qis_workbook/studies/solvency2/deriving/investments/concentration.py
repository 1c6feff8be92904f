"""Market risk concentrations (Art. 182 to 187)."""

import numpy as np
import pandas as pd

from qis_workbook.authoring.deriving import Floats, Inputs, Mask
from qis_workbook.studies.solvency2.deriving.investments.classes import EQUITIES, SPREAD, Class
from qis_workbook.studies.solvency2.deriving.investments.classification import WITHIN_GROUP
from qis_workbook.studies.solvency2.deriving.investments.ledger import Ledger, Places

_PREFIX = "market.concentration"
_UNRATED, _UNRATED_BANK, _BELOW_MCR = 5, 3.82, 6
_STEP_BY_SOLVENCY = {0.95: 5, 1: 3.82, 1.22: 3, 1.75: 2, 1.96: 1}  # Art. 182(6)
_APART = {"covered": " (covered bonds)", "property": " (property)"}


def concentration_risk(ledger: Ledger) -> Inputs:
    portfolio, target = ledger.portfolio, ledger.target
    in_base = ledger.among(*EQUITIES, Class.PROPERTY, *SPREAD, Class.COINS) & ~ledger.is_treated(WITHIN_GROUP)
    assets = _base(ledger, in_base)
    has_issuer = ledger.frame["has_issuer"].to_numpy()
    # The template gives loans to individuals, and equipment, as one row for them all.
    is_pooled = portfolio.of("mortgage", "policy_loan", "personal_loan", "equipment") & ~has_issuer
    is_single = in_base & ~is_pooled & ~ledger.among(Class.COINS)
    is_nameless = is_single & ~has_issuer & ~portfolio.of("fund")
    remark = "no issuer is given, so each is a single name of its own, which may understate concentration"
    portfolio.remark(is_nameless & ~ledger.among(Class.PROPERTY, Class.EXEMPT), remark)

    steps, apart = _steps(ledger), ledger.among(Class.COVERED, Class.PROPERTY)
    found = [
        _excessive(ledger, np.flatnonzero(is_single & marked), kind, steps, assets)
        for kind, marked in (
            ("ordinary", ~apart),
            ("covered", ledger.among(Class.COVERED)),
            ("property", ledger.among(Class.PROPERTY)),
        )
    ]
    names = pd.concat(found).sort_values("loss", ascending=False, kind="stable")
    if target.name.endswith("2027") and ((names["kind"] == "regional") & (names["step"] > 2)).any():
        target.note(
            "From 2027 a region's threshold is that of step 1, by one source. Give it that step to use it."
        )
    is_shared = names["name"].duplicated(keep=False)
    names["name"] = names["name"].mask(is_shared, names["name"] + names["kind"].map(_APART).fillna(""))
    rows = target.rows_of(_PREFIX)
    inputs: Inputs = {f"{_PREFIX}.assets": assets}
    for row, name in zip(rows, names.drop(columns="loss").to_dict("records"), strict=False):
        inputs |= {f"{_PREFIX}.{row}.{column}": value for column, value in name.items() if pd.notna(value)}
    if len(names) > len(rows):
        inputs[f"{_PREFIX}.further"] = float(np.linalg.norm(names["loss"].iloc[len(rows) :]))
    return ledger.replace(inputs, "single names", f"{_PREFIX}.r", f"{_PREFIX}.further")


def _base(ledger: Ledger, in_base: Mask) -> float:
    given, listed = ledger.portfolio.total_assets, float(np.nansum(ledger.figures["exposure"][in_base]))
    if given is not None and given < listed * (1 - 1e-9):
        ledger.target.refuse(
            f"The total of assets is {given:,.10g}, but the list alone has {listed:,.10g}. Check both."
        )
    return max(listed, 0.0) if given is None else float(given)


def _steps(ledger: Ledger) -> Floats:
    ratios = ledger.frame["solvency_ratio"].to_numpy()
    by_solvency = np.interp(ratios, list(_STEP_BY_SOLVENCY), list(_STEP_BY_SOLVENCY.values()))
    steps = np.select(
        [
            ~ledger.is_unrated,
            ledger.portfolio.says("meets_mcr", "no"),
            ~np.isnan(ratios),
            ledger.among(Class.BANK),
        ],
        [ledger.steps, _BELOW_MCR, by_solvency, _UNRATED_BANK],
        _UNRATED,
    )
    return np.asarray(steps)


def _excessive(ledger: Ledger, marked: Places, kind: str, steps: Floats, assets: float) -> pd.DataFrame:
    """The names that bear a loss. What has a factor of 0 counts in the mean step, but not in the exposure."""
    target, names = ledger.target, ledger.names[marked]
    values, exposures = np.maximum(ledger.values[marked], 0), ledger.figures["exposure"][marked]
    weights = ledger.by_name(marked, values)
    means = (ledger.by_name(marked, values * steps[marked]) / np.where(weights > 0, weights, 1)).round(9)
    rounded = np.ceil(means).astype(int)
    thresholds, factors, of_governments = (
        np.array(list(target.series(f"{_PREFIX}.{name}").values()))
        for name in ("threshold", "factor", "government_factor")
    )
    is_government = ledger.among(Class.GOVERNMENT)[marked]
    is_exempt = ledger.among(Class.EXEMPT, Class.GUARANTEED)[marked]
    exposures = np.where(is_exempt | (is_government & (of_governments[rounded][names] == 0)), 0, exposures)
    sums = ledger.by_name(marked, exposures)

    threshold, factor, kinds = thresholds[rounded], factors[rounded], np.full(len(sums), kind, object)
    if kind == "covered":
        threshold = np.where(rounded <= 1, target.parameter(f"{_PREFIX}.covered_threshold"), threshold)
    elif kind == "property":
        threshold[:], factor[:] = (
            target.parameter(f"{_PREFIX}.property_{n}") for n in ("threshold", "factor")
        )
        means[:] = np.nan
    for public, is_public, special in (
        ("government", is_government, of_governments[rounded]),
        ("regional", ledger.among(Class.REGIONAL)[marked], of_governments[2]),
    ):
        # A name that also owes otherwise is an ordinary one as a whole.
        is_wholly = (sums > 0) & (ledger.by_name(marked, np.abs(exposures) * ~is_public) == 0)
        kinds[is_wholly], factor = public, np.where(is_wholly, special, factor)

    excess = sums - threshold * assets
    losses = np.where(excess > 1e-12 * assets, factor * excess, 0)
    ledger.record(marked, concentration=exposures * (losses / np.where(sums > 0, sums, 1))[names] + 0.0)
    columns = {"name": ledger.spellings, "kind": kinds, "step": means, "exposure": sums, "loss": losses}
    return pd.DataFrame({title: np.asarray(column)[losses > 0] for title, column in columns.items()})
