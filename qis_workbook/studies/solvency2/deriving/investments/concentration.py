"""Market risk concentrations (Art. 182 to 187)."""

import numpy as np
import pandas as pd

from qis_workbook.authoring.deriving import Floats, Inputs, Mask
from qis_workbook.studies.solvency2.deriving.investments.classification import WITHIN_GROUP
from qis_workbook.studies.solvency2.deriving.investments.ledger import EQUITIES, SPREAD, Class, Ledger, Places
from qis_workbook.studies.solvency2.law import LAW_OF_2026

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
    if target.law != LAW_OF_2026 and ((names["kind"] == "regional") & (names["step"] > 2)).any():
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
    names, used = pd.factorize(ledger.names[marked])

    def by_name(amounts: Floats) -> Floats:
        return np.bincount(names, amounts, len(used)).astype(float)

    def on_sheet(column: str, **beside: object) -> Floats:
        return ledger.target.evaluate(f"{_PREFIX}.r1.{column}", {f"{_PREFIX}.assets": assets}, **beside)

    values, exposures = np.maximum(ledger.values[marked], 0), ledger.figures["exposure"][marked]
    weights = by_name(values)
    means = (by_name(values * steps[marked]) / np.where(weights > 0, weights, 1)).round(9)
    is_government = ledger.among(Class.GOVERNMENT)[marked]
    is_exempt = ledger.among(Class.EXEMPT, Class.GUARANTEED)[marked]
    steps_of_governments = means[names[is_government]]
    is_exempt[is_government] = (
        on_sheet("factor", kind="government", step=steps_of_governments, exposure=1) == 0
    )
    exposures = np.where(is_exempt, 0, exposures)
    sums, kinds = by_name(exposures), np.full(len(used), kind, object)
    losses = on_sheet("loss", kind=kind, step=means, exposure=sums).copy()
    for public, is_public in (
        ("government", is_government),
        ("regional", ledger.among(Class.REGIONAL)[marked]),
    ):
        # A name that also owes otherwise is an ordinary one as a whole.
        wholly = np.flatnonzero((sums > 0) & (by_name(np.abs(exposures) * ~is_public) == 0))
        kinds[wholly] = public
        losses[wholly] = on_sheet("loss", kind=public, step=means[wholly], exposure=sums[wholly])

    ledger.record(marked, concentration=exposures * (losses / np.where(sums > 0, sums, 1))[names] + 0.0)
    at = np.flatnonzero(losses > 0)
    columns = {
        "name": ledger.spellings[used[at]],
        "kind": kinds[at],
        "exposure": sums[at],
        "loss": losses[at],
    }
    return pd.DataFrame(columns).assign(step=np.nan if kind == "property" else means[at])
