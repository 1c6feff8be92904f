"""Market risk concentrations (Art. 182 to 187)."""

from collections import Counter
from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

import numpy as np
import pandas as pd

from qis_workbook.authoring.deriving import Floats, Inputs, Mask, key_of
from qis_workbook.studies.solvency2.deriving.investments.hedges import Longs
from qis_workbook.studies.solvency2.deriving.investments.ledger import (
    EQUITIES,
    POOL,
    SPREAD,
    WITHIN_GROUP,
    Class,
    Ledger,
    Places,
)
from qis_workbook.studies.solvency2.law import LAW_OF_2026

_PREFIX = "market.concentration"
_APART = {"covered": " (covered bonds)", "property": " (property)"}
_NAMELESS = [f"No issuer given, step {step}" for step in range(7)]


class _Excessive(NamedTuple):
    """A single name that bears a loss."""

    name: str
    kind: str
    exposure: float
    step: float
    loss: float
    held: "pd.Series[float]"
    """The exposure of each of its assets, by their places."""


def concentration_risk(ledger: Ledger, longs: Longs | None) -> Inputs:
    portfolio, target = ledger.portfolio, ledger.target
    in_base = ledger.among(*EQUITIES, Class.PROPERTY, *SPREAD, Class.COINS) & ~ledger.is_treated(WITHIN_GROUP)
    assets, steps, has_issuer = _base(ledger, in_base), _steps(ledger), portfolio.marks("has_issuer")
    ledger.record(in_base, concentration_base=ledger.figures["exposure"][in_base])
    # The template gives loans to individuals, and equipment, as one row for them all.
    is_pooled = ledger.is_treated(POOL) | (
        portfolio.of("policy_loan", "personal_loan", "equipment") & ~has_issuer
    )
    is_single = in_base & ~is_pooled & ~ledger.among(Class.COINS)
    is_nameless = is_single & ~has_issuer & ~portfolio.of("fund")
    is_nameless &= ~ledger.among(Class.PROPERTY, Class.EXEMPT, Class.GUARANTEED)
    is_single &= ~ledger.otherwise(
        is_nameless,
        "Assets without an issuer are one single name for each credit quality step.",
        f'Give the issuer; or, for a row that stands for many small ones, write "{POOL}" under treatment.',
    )
    exposures = ledger.figures["exposure"]
    if longs is not None:
        places, is_held = longs.places, longs.held >= 0
        ledger, exposures = _as_underlyings(ledger, longs), exposures.copy()
        stated = np.nan_to_num(longs.steps, nan=target.series(f"{_PREFIX}.step")["unrated"])
        exposures[places], steps[places] = longs.exposures, np.where(is_held, steps[longs.held], stated)
        is_nameless[places] = np.where(is_held, is_nameless[longs.held], ledger.names[places] < 0)
        is_single[places] = ~is_pooled[places] & (~is_held | is_single[longs.held])
        is_unsure = np.zeros_like(is_single)
        is_unsure[places] = is_single[places] & ~is_held & np.equal(longs.issuers, "")
        is_single &= ~ledger.otherwise(
            is_unsure,
            "A derivative that is long of an unknown issuer is long of a single name: of its underlying_id, "
            "or else of the one that has no issuer given.",
            f'Give the underlying_issuer; or, for an index, write "{POOL}" under treatment.',
        )
    numbers = np.where(is_nameless, len(ledger.spellings) + np.ceil(steps).astype(int), ledger.names)
    kinds = {
        "ordinary": ~ledger.among(Class.COVERED, Class.PROPERTY),
        "covered": ledger.among(Class.COVERED),
        "property": ledger.among(Class.PROPERTY),
    }
    names = [
        name
        for kind, marked in kinds.items()
        for name in _excessive(
            ledger, np.flatnonzero(is_single & marked), kind, numbers, steps, exposures, assets
        )
    ]
    names.sort(key=lambda each: -each.loss)
    rows, counts = target.rows_of(_PREFIX), Counter(each.name for each in names)
    inputs: Inputs = {f"{_PREFIX}.assets": assets}
    for row, each in zip(rows, names, strict=False):
        name = each.name + _APART.get(each.kind, "") * (counts[each.name] > 1)
        entry: Inputs = {"name": name, "kind": each.kind, "exposure": each.exposure}
        entry |= {} if each.kind == "property" else {"step": each.step}
        inputs |= {f"{_PREFIX}.{row}.{column}": value for column, value in entry.items()}
        portfolio.effects[f"{_PREFIX}.{row}.exposure"] = each.held
    if rest := names[len(rows) :]:
        inputs[f"{_PREFIX}.further"] = root = float(np.linalg.norm([each.loss for each in rest]))
        weighted = [each.held * (each.loss**2 / each.exposure / root) for each in rest]
        portfolio.effects[f"{_PREFIX}.further"] = pd.concat(weighted)
    return ledger.replace(inputs, "single names", f"{_PREFIX}.r", f"{_PREFIX}.further")


def _as_underlyings(ledger: Ledger, longs: Longs) -> Ledger:
    """In which each of these contracts is a holding of its underlying. One without a name has -1."""
    seen, spellings = copy(ledger), list(ledger.spellings)
    numbers = {key_of(name): number for number, name in enumerate(spellings)} if any(longs.issuers) else {}
    names = []
    for issuer, code in zip(longs.issuers, longs.codes, strict=True):
        if (name := issuer or code) and key_of(name) not in numbers:
            numbers[key_of(name)] = len(spellings)
            spellings.append(name)
        names.append(numbers[key_of(name)] if name else -1)
    is_held, classes = longs.held >= 0, np.where(longs.is_building, Class.PROPERTY.number, Class.BOND.number)
    seen.values, seen.names, seen.classes = ledger.values.copy(), ledger.names.copy(), ledger.classes.copy()
    seen.values[longs.places], seen.spellings = longs.exposures, np.array(spellings, object)
    seen.names[longs.places] = np.where(is_held, ledger.names[longs.held], names)
    seen.classes[longs.places] = np.where(is_held, ledger.classes[longs.held], classes)
    return seen


def _base(ledger: Ledger, in_base: Mask) -> float:
    given, listed = ledger.portfolio.total_assets, float(np.nansum(ledger.figures["exposure"][in_base]))
    if given is not None and given < listed * (1 - 1e-9):
        ledger.target.refuse(
            f"The total of assets is {given:,.10g}, but the list alone has {listed:,.10g}. Check both."
        )
    return max(listed, 0.0) if given is None else float(given)


def _steps(ledger: Ledger) -> Floats:
    """Art. 182. An issuer's rating is not that of its equity (EIOPA's Q&A 2084)."""
    target, portfolio, ratios = ledger.target, ledger.portfolio, ledger.portfolio.numbers("solvency_ratio")
    named = target.series(f"{_PREFIX}.step")
    edges, steps = (list(target.series(f"{_PREFIX}.solvency_{name}").values()) for name in ("ratio", "step"))
    is_raised = ledger.otherwise(
        ledger.among(Class.REGIONAL) & ~(ledger.steps <= 2) & (target.law != LAW_OF_2026),
        "Unlisted regions keep their own step in concentration risk, as only one second-hand source gives "
        "them step 1 from 2027.",
        "If Art. 182 as amended does, give them step 1.",
    )
    cases: list[tuple[Mask, Floats | float]] = [
        (portfolio.says("meets_mcr", "no"), named["below_mcr"]),
        (is_raised, 1),
        (~ledger.is_unrated, np.where(ledger.among(*EQUITIES), named["unrated"], ledger.steps)),
        (~np.isnan(ratios), np.interp(ratios, edges, steps)),
        (ledger.is_bank, named["bank"]),
    ]
    return np.select([test for test, _ in cases], [step for _, step in cases], named["unrated"])


def _excessive(
    ledger: Ledger,
    marked: Places,
    kind: str,
    numbers: Places,
    steps: Floats,
    exposures: Floats,
    assets: float,
) -> Iterator[_Excessive]:
    """What has a factor of 0 counts in the mean step, but not in the exposure."""
    names, used = pd.factorize(numbers[marked], size_hint=len(ledger.spellings))

    def by_name(amounts: Floats) -> Floats:
        return np.bincount(names, amounts, len(used)).astype(float)

    def on_sheet(column: str, **beside: object) -> Floats:
        return ledger.target.evaluate(f"{_PREFIX}.r1.{column}", {f"{_PREFIX}.assets": assets}, **beside)

    values, exposures = np.maximum(ledger.values[marked], 0), exposures[marked]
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
    for n in np.flatnonzero(losses > 0):
        beyond = used[n] - len(ledger.spellings)
        name = _NAMELESS[beyond] if beyond >= 0 else ledger.spellings[used[n]]
        held = pd.Series(exposures[names == n], marked[names == n])
        yield _Excessive(name, kinds[n], sums.item(n), means.item(n), losses.item(n), held)
