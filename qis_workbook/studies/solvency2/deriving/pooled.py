"""What follows from all cash flows together: interest and currency risk, the run-off, and who owes what."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cache
from typing import Any, cast

import numpy as np

from qis_workbook.authoring import listed
from qis_workbook.authoring.deriving import (
    CashFlows,
    Floats,
    Inputs,
    Provisions,
    Stream,
    Target,
    grouped,
    key_of,
    value_of,
)
from qis_workbook.studies.common.deriving.sheets import rows_by_currency
from qis_workbook.studies.solvency2.default.counterparties import REINSURANCE
from qis_workbook.studies.solvency2.deriving.liabilities import provisions, segments
from qis_workbook.studies.solvency2.deriving.rates import added_to_return, interest_scenario

_YEARS, _CURRENCIES, _NAMES = "risk_margin.projection", "market.currency", "default.type1"
_OWN_INTEREST = ("market.interest.*.liabilities", "market.interest.*.liabilities_*")
_OWN_MARGIN = (f"{_YEARS}.*", "risk_margin.stated")
_SMALL = 0.1
"""The share of the provisions that may borrow the timing of other lines."""


def cash_flows(target: Target, flows: CashFlows) -> Inputs:
    inputs, stand_ins = Inputs(), _StandIns(target, flows)
    net = [*flows.net, *stand_ins.streams]
    owed, debts = flows.liabilities(net, stand_ins.unknown)
    is_stated = bool(flows.stated("liabilities"))
    if owed and (is_stated or not (stand_ins.unknown or _has_own_interest(target))):
        inputs |= interest_scenario(target, flows.scenario({"liabilities": owed}))
    inputs |= _by_currency(
        target, flows, [*(each for each in net if not each.is_linked), *debts], "liabilities"
    )
    if stand_ins.streams:
        target.assume(
            "Provisions that are typed in are paid like the rest of their line, or else like all the others.",
            "Give their cash flows in a step of the kind provisions.",
            listed(stand_ins.names),
        )
    elif net and stand_ins.lacks_any:
        target.note(
            f"{listed(stand_ins.names)} has no cash flows, so the others give neither the whole of the "
            "liabilities under interest risk nor the run-off."
        )
    return inputs | _recoverables(target, flows)


def _has_own_interest(target: Target) -> bool:
    is_captive = target.base.get("market.simplified.captive_interest") == "yes"
    return is_captive or target.has_own("interest risk of the liabilities", *_OWN_INTEREST)


class _StandIns:
    """Cash flows for the provisions that the base return has as one figure, where others lend a pattern."""

    def __init__(self, target: Target, flows: CashFlows) -> None:
        by_segment = grouped(flows.net, "segment")
        self.streams, self.names, orphans = list[Stream](), list[str](), dict[bool, float]()
        for segment in segments(target):
            if not (typed := _typed_in(target, flows, segment.code)):
                continue
            self.names.append(segment.name)
            if (own := value_of(by_segment.get(segment, []))) > 0:
                self.streams += [each.scaled(typed / own) for each in by_segment[segment]]
            else:
                orphans[segment.is_linked] = orphans.get(segment.is_linked, 0) + typed
        whole = value_of(flows.net)
        self.lacks_any = sum(map(abs, orphans.values())) > _SMALL * max(whole, 0)
        self.unknown = orphans.get(False, 0) if self.lacks_any else 0
        """The value of those that rates move, and that get none."""
        for is_linked, typed in {} if self.lacks_any else orphans.items():
            self.streams += [each.scaled(typed / whole, is_linked=is_linked) for each in flows.net]


def _typed_in(target: Target, flows: CashFlows, code: str) -> float:
    """A line's net best estimate, as far as no table gives it."""
    pairs = (("claims", "claims_ceded"), ("premium", "premium_ceded"), ("best_estimate", "ceded"))
    return sum(
        sign * cast("float", target.base[key])
        for pair in pairs
        for sign, name in zip((1, -1), pair, strict=True)
        if (key := f"{code}.{name}") in target.base and not flows.is_derived(key)
    )


def _by_currency(target: Target, flows: CashFlows, streams: Sequence[Stream], side: str) -> Inputs:
    """A typed figure that is as large may hold debts too, and stands."""
    values = flows.abroad(streams)
    rows, inputs = rows_by_currency(target, _CURRENCIES, values), Inputs()
    for code, value in values.items():
        row = f"{_CURRENCIES}.{rows[code]}"
        typed = cast("float", target.base.get(f"{row}.{side}", 0))
        may_hold = side == "liabilities" and typed > 0.9 * abs(value)
        if not (may_hold and target.has_own(f"figure for the liabilities in {code}", f"{row}.{side}")):
            inputs |= {f"{row}.currency": code, f"{row}.{side}": value}
    return inputs


def _reinsurers(target: Target) -> dict[str, str]:
    """The return's rows that have a contract of reinsurance, and their names."""
    rows = (f"{_NAMES}.{row}" for row in target.rows_of(_NAMES))
    return {
        row: str(target.base.get(f"{row}.name", row))
        for row in rows
        if target.base.get(f"{row}.kind") in REINSURANCE
    }


def _rows_of(target: Target, shares: Mapping[str, float]) -> dict[str, float]:
    known = _reinsurers(target)
    rows = {key_of(name): row for row, name in known.items()}
    for name in shares:
        if key_of(name) not in rows:
            others = f"It has {listed(list(known.values()))}. " if known else ""
            target.refuse(
                f"The base return has no reinsurer {name}. {others}Give it a row there, as in "
                f"{_NAMES}.r1.name, .step and .kind, which is reinsurance."
            )
    return {rows[key_of(name)]: share for name, share in shares.items()}


def default_odds(target: Target, shares: Mapping[str, float] | None, is_final: bool) -> float:
    """The mean of PD / (1 − PD), by who owes the recoverables. `is_final` net figures may allow for it."""
    typed = {row: cast("float", target.base.get(f"{row}.exposure", 0)) for row in _reinsurers(target)}
    weights = _rows_of(target, shares) if shares else {row: each for row, each in typed.items() if each > 0}
    if not shares and (is_final or not weights):
        remedy = "Name the reinsurers by --reinsurers, or give their --default-probability: 0"
        if target.can_doubt:
            what = "The net figures are taken to allow for the expected default of reinsurers (Art. 42)."
            if not target.assume(what, f"{remedy} if that is so.").in_doubt().is_reversed():
                return 0.0
        else:
            whose = "the return's reinsurers" if weights else "an unrated reinsurer"
            what = f"The recoverables are lowered for the expected default of {whose} (Art. 42)."
            target.assume(what, f"{remedy} if the net figures allow for it.")
        if not weights:
            worst = target.evaluate(f"{_NAMES}.r1.standing", step="unrated").item()
            return float(worst / (1 - worst))
    odds = 0.0
    for row, weight in weights.items():
        standing = {name: target.base.get(f"{row}.{name}") for name in ("step", "solvency")}
        chance = cast(
            "float",
            target.base.get(f"{row}.probability", target.evaluate(f"{row}.standing", **standing).item()),
        )
        odds += weight * chance / max(1 - chance, 1e-9)
    target.note("The recoverables are lowered for the expected default of the return's reinsurers (Art. 61).")
    return odds / sum(weights.values())


def _owed(target: Target, segments: Iterable[Sequence[Stream]]) -> dict[str, float]:
    """By the rows of the reinsurers that the steps name."""
    owed: dict[str, float] = {}
    for streams in segments:
        for each in streams if any(each.basis == "net" for each in streams) else ():
            for row, share in _rows_of(target, each.reinsurers).items() if each.reinsurers else ():
                owed[row] = owed.get(row, 0) + share * value_of([each]) * (1 if each.basis == "gross" else -1)
    return owed


def _recoverables(target: Target, flows: CashFlows) -> Inputs:
    """Those of tables that name no reinsurers, and typed ones, are shared like the rest."""
    if not (owed := _owed(target, flows.provisions.values())):
        return {}
    ceded = sum(
        cast("float", v)
        for key, v in target.base.items()
        if key.startswith("provisions.") and key.endswith("ceded")
    )
    others = sum(
        cast("float", target.base.get(f"{row}.exposure", 0)) for row in _reinsurers(target) if row not in owed
    )
    named, growth = sum(owed.values()), 1.0
    if named > 0 and ceded - others > 1.0001 * named:
        growth = (ceded - others) / named
        target.assume(
            "Recoverables that name no reinsurer are shared like those that do.",
            "Give reinsurers in each step, or an exposure to the others in the base return.",
        )
    target.included.update(f"{row}.mitigation" for row in owed)  # it overrides only a simplification
    return {f"{row}.exposure": amount * growth for row, amount in owed.items()}


def close(target: Target, flows: CashFlows) -> Inputs:
    """After the list of assets, and every other step."""
    is_adjusted = any(each.is_adjusted for each in flows.net)
    whole = {**target.base, "mcr.last_scr": None}  # a quarter shows no modules
    reference = cache(lambda: target.calculate(whole | (_unadjusted(target, flows) if is_adjusted else {})))
    inputs = _further_assets(target, flows) | _run_off(target, flows, reference)
    if is_adjusted and not any(
        key in target.base for key in ("risk_margin.initial_scr", "risk_margin.stated", "mcr.last_scr")
    ):
        inputs["risk_margin.initial_scr"] = reference()["risk_margin.reference.gross.total"]
    return inputs


def _unadjusted(target: Target, flows: CashFlows) -> Inputs:
    """The undertaking that would take the business over uses no volatility adjustment (Art. 38)."""
    basic = {
        segment: [replace(each, spreads=0.0) for each in streams]
        for segment, streams in flows.provisions.items()
    }
    inputs = Inputs()
    for streams in basic.values():
        inputs |= provisions(target, Provisions.of(streams))
    with_it, without = (_owed(target, each.values()) for each in (flows.provisions, basic))
    for row in with_it:
        if with_it[row] and (key := f"{row}.exposure") in target.base:
            inputs[key] = cast("float", target.base[key]) * without[row] / with_it[row]
    return {key: value for key, value in inputs.items() if flows.is_derived(key)}


def _run_off(target: Target, flows: CashFlows, reference: Callable[[], Any]) -> Inputs:
    stand_ins, years = _StandIns(target, flows), target.rows_of(_YEARS)
    has_margin = any(flows.is_derived(f"{_YEARS}.t0.{name}") for name in ("scr", "best_estimate"))
    if not flows.net or has_margin or stand_ins.lacks_any or target.has_own("risk margin", *_OWN_MARGIN):
        return {}
    net = [*flows.net, *stand_ins.streams]
    amounts = flows.run_off(net, len(years))
    if (
        flows.options.run_off != "together"
        and (apart := _apart(flows, net, len(years), reference)) is not None
    ):
        is_apart, apart = True, apart * amounts[0]
        if flows.options.run_off is None:
            is_longer = bool(apart.sum() > amounts.sum())
            what = "Life and non-life risk run off " + (
                "each with its own best estimate" if is_longer else "with their best estimates together"
            )
            other = "together" if is_longer else "apart"
            remedy = f'For the other way, add run_off = "{other}" to a step of provisions.'
            is_apart = (
                is_longer != target.assume(f"{what}, which gives the larger margin.", remedy).is_reversed()
            )
        amounts = apart if is_apart else amounts
    return {
        f"{_YEARS}.{year}.best_estimate": each for year, each in zip(years, amounts.tolist(), strict=False)
    }


def _apart(
    flows: CashFlows, net: Sequence[Stream], years: int, reference: Callable[[], Any]
) -> Floats | None:
    """The share of today's risk that is left in each year, if life and non-life run off apart."""
    parts = {name: [each for each in net if each.segment.business == name] for name in ("life", "nonlife")}
    if not all(value_of(each) for each in parts.values()):
        return None
    sheet = reference()
    weights = {name: cast("float", sheet[f"scr.{name}"]) for name in parts}
    is_like_life = any("health" in each.segment.code for each in parts["life"])
    weights["life" if is_like_life else "nonlife"] += cast("float", sheet["scr.health"])
    if not (whole := sum(weights.values())):
        return None
    patterns = {name: flows.run_off(streams, years) for name, streams in parts.items()}
    left = np.zeros(max(map(len, patterns.values())))
    for name, pattern in patterns.items():
        left[: len(pattern)] += weights[name] / whole * pattern / pattern[0]
    return left


def _further_assets(target: Target, flows: CashFlows) -> Inputs:
    if not (streams := flows.stated("assets")):
        return {}
    scenario = flows.scenario({"assets": streams})
    listed_ones = [
        key for key in target.base if fnmatchcase(key, "market.interest.*assets*") and flows.is_derived(key)
    ]
    if not listed_ones:
        return interest_scenario(target, scenario)
    if flows.hold_all("assets", cast("float", target.calculate(target.base)["market.interest_up.exposure"])):
        target.included.update(listed_ones)
        return interest_scenario(target, scenario)
    abroad = added_to_return(target, _by_currency(target, flows, streams, "assets"))
    return interest_scenario(target, scenario, adds=True) | abroad
