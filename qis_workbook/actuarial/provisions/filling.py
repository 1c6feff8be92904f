"""From the streams of one table to a study's provisions: discounted, loaded, and added to earlier tables'."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from qis_workbook.actuarial.curves.by_currency import Curves
from qis_workbook.actuarial.curves.discounting import rate_at
from qis_workbook.actuarial.options import Loaded
from qis_workbook.actuarial.provisions.streams import (
    PROVISIONS,
    Stream,
    grouped,
    laid_out,
    mean_term,
    value_of,
)
from qis_workbook.actuarial.provisions.valuation import Provisions
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.segments import for_each
from qis_workbook.assumptions import Assumption
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import Derivation
from qis_workbook.wording import listed

_LOST_IN_DEFAULT = 0.5
"""Of the recoverables, by the simplification of Art. 61 of Regulation 2015/35."""
_KINDS = {"currency": "currency", "linked": "is_linked", "flow_type": "flow"}
"""The columns that divide a provision, and their names in a stream."""


def on_curves(request: Request, streams: Iterable[Stream], curves: Curves) -> list[Stream]:
    """With their curves, as the closing has them. Only provisions take the volatility adjustment."""
    variation, found = request.so_far.variation, []
    basic = {currency: request.varied(curves.basic(currency)) for currency in curves.spots}
    adjustments = curves.adjustments(request.is_adjusted, request.notes)
    for each in streams:
        share, spreads = 1.0, each.spreads
        if each.side == PROVISIONS:
            share = variation.scale(each.segment.name, each.provision) if variation.scale else 1.0
            is_adjusted = variation.is_adjusted or each.is_linked
            spreads = adjustments[each.currency](each.times) if is_adjusted else 0.0
        if each.is_linked:  # it moves with its assets, and a variation leaves those alone
            found.append(each.scaled(share, curve=curves.basic(each.currency), spreads=spreads))
            continue
        share *= variation.exchange(each.currency) if variation.exchange else 1.0
        found.append(each.scaled(share, curve=basic[each.currency], spreads=spreads * variation.adjustment))
    return found


def fill_provisions(
    request: Request, streams: Sequence[Stream], options: Loaded, by_duration: bool = False
) -> list[Provisions]:
    """Returns the table's own valuations. The study gets them with those of earlier tables added."""
    segments, valued, unreinsured = grouped(streams, "segment"), [], []
    shares = for_each(options.net_share, list(segments), "A net share")
    expenses = for_each(options.claims_expenses, list(segments), "A loading for claims expenses")
    earlier = [each for each in request.so_far.derivations if _has_provisions(each)]
    for segment, own in segments.items():
        term = mean_term(own) if by_duration else None
        own = _at_mean_terms(own) if by_duration else own
        before = [request.in_own_unit(each.streams, segment) for each in earlier]
        loaded = _loaded(request, own, options, shares.get(segment), expenses.get(segment))
        loaded = _beside_gross(request, loaded, before, options)
        valued.append(Provisions.of(loaded, term))
        request.streams += loaded
        whole = added([*filter(None, before), loaded])
        if any(before):
            _say_what_adds(request, [each for streams in before for each in streams], loaded)
            request.add_to(earlier)
        request.fill(
            "provisions", Provisions.of(whole, term and mean_term(whole)) if any(before) else valued[-1]
        )
        if not valued[-1].whole("net"):
            unreinsured.append(segment.name)
    if unreinsured and request.target and not request.ask("is_gross_only"):
        advice = "Give net figures too, or --net-share: 100% where there is no reinsurance."
        request.target.assume("No credit for reinsurance is derived.", advice, ", ".join(unreinsured))
    return valued


def _has_provisions(derived: Derivation) -> bool:
    return any(each.side == PROVISIONS for each in derived.streams)


def added(tables: Sequence[Sequence[Stream]]) -> list[Stream]:
    """A segment's streams from several tables. Beside net ones, what has no reinsurance is net too."""
    streams = [each for table in tables for each in table]
    bases = [{each.basis for each in table} for table in tables]
    if not any("net" in each for each in bases):
        return streams
    # A table of net flows alone is the other half of one with gross flows, but lacks its loading.
    halves = {
        each.provision for table, own in zip(tables, bases, strict=True) for each in table if own == {"net"}
    }
    gross = [each for table, own in zip(tables, bases, strict=True) for each in table if own == {"gross"}]
    for provision in halves:
        if len(names := list(grouped((s for s in gross if s.provision == provision), "table"))) > 1:
            raise UsageError(
                f"The net flows of {streams[0].segment.name} could be those of any of {listed(names)}. "
                "Give each its net flows in the same table."
            )
    unreinsured = (each for each in gross if each.provision not in halves or each.part == "expenses")
    streams += [replace(each, basis="net") for each in unreinsured]
    for of_provision in grouped((each for each in streams if each.part == "payments"), "provision").values():
        _refuse_partial_net(of_provision)
    return streams


def _refuse_partial_net(streams: Sequence[Stream]) -> None:
    """Whatever the net flows of a provision leave out would count as wholly reinsured."""
    bases = grouped(streams, "basis")
    for column, name in _KINDS.items():
        gross, net = (grouped(bases.get(basis, []), name).keys() - {""} for basis in ("gross", "net"))
        if net and (lacking := sorted(gross - net)):
            kind = {True: "yes", False: "no"}.get(lacking[0], lacking[0])
            raise UsageError(
                f"{streams[0].segment.name} has gross cash flows with {kind} under {column}, but no net "
                "ones. Repeat them as net if they are not reinsured, or add a net 0."
            )


def _say_what_adds(request: Request, before: Sequence[Stream], own: Sequence[Stream]) -> None:
    kinds = {(each.provision, each.basis) for each in own}
    for table in dict.fromkeys(each.table for each in before if (each.provision, each.basis) in kinds):
        what = f"These cash flows add to those that {table} has for the same provision."
        request.notes.append(Assumption(what, "If they are the same, delete one.", own[0].segment.name))


def _loaded(
    request: Request, streams: list[Stream], options: Loaded, net_share: float | None, expenses: float | None
) -> list[Stream]:
    """Reinsurers bear none of the expenses, and their default adds to what is net."""
    bases, segment = grouped(streams, "basis"), streams[0].segment
    gross, net = bases.get("gross", []), bases.get("net", [])
    if not gross and (expenses or options.reinsurers):
        raise UsageError(f"Expenses and reinsurers go with the gross figures of {segment.name}. Move them.")
    has_own_net = bool(net)
    if not net and net_share is not None:
        net = [each.scaled(net_share, basis="net") for each in gross]
    if gross and net:
        net = net + _expected_default(request, gross, net, options, has_own_net)
    claims = [each for each in gross if each.provision == "claims"]
    if expenses and not claims and "" not in (options.claims_expenses or {}):
        raise UsageError(f"{segment.name} has no claims provision to load with expenses. Leave it out.")
    loadings = [
        each.scaled(expenses, basis=basis, part="expenses")
        for basis in (["gross", "net"] if net else ["gross"])
        for each in claims
        if expenses
    ]
    named = options.reinsurers or {}
    return [replace(each, reinsurers=each.reinsurers or named) for each in (*gross, *net, *loadings)]


def _beside_gross(
    request: Request, own: list[Stream], tables: Sequence[Sequence[Stream]], options: Loaded
) -> list[Stream]:
    """A table of net flows alone has the reinsurers of its other half, and bears their expected default."""
    provisions = grouped(own, "provision")
    halves = (each for table in tables if grouped(table, "basis").keys() == {"gross"} for each in table)
    gross = [each for each in halves if each.provision in provisions and each.part == "payments"]
    if not gross or "gross" in grouped(own, "basis"):
        return own
    options = replace(options, reinsurers=(named := gross[0].reinsurers))
    net = [replace(each, reinsurers=named) for each in own]
    return net + _expected_default(request, gross, net, options, has_own_net=True)


def _expected_default(
    request: Request, gross: list[Stream], net: list[Stream], options: Loaded, has_own_net: bool
) -> list[Stream]:
    """Art. 61: half of PD / (1 − PD), times the modified duration, times the recoverables.

    Where a table `has_own_net` figures, they may allow for it already.
    """
    ceded = [*gross, *(each.scaled(-1) for each in net)]
    amounts = laid_out(ceded)[1]
    if abs(amounts.sum()) <= 1e-12 * abs(amounts).sum():
        return []
    chance, found = options.default_probability, []
    is_final = has_own_net and not options.reinsurers and options.nets_allow_for_default
    # Each reinsurer's default lowers only what it owes itself (Art. 42(3)).
    for name, part in (options.reinsurers or {"": 1.0}).items():
        debtor = {name: 1.0} if name else {}
        odds = request.ask("default_odds", debtor, is_final) if chance is None else chance / (1 - chance)
        for streams in grouped(ceded, "provision").values() if odds else ():
            recoverable = value_of(streams)
            weighted = float(sum(each.values @ (each.times / (1 + each.rates)) for each in streams))
            if recoverable > 0 and weighted > 0:
                share = part * min(_LOST_IN_DEFAULT * odds * weighted / recoverable, 1)
                found += [
                    each.scaled(share, basis="net", part="default", reinsurers=debtor) for each in streams
                ]
    return found


def _at_mean_terms(streams: Sequence[Stream]) -> list[Stream]:
    """Annex A of QIS2: each currency at one rate, that of its average duration."""
    return [
        replace(each, spreads=rate_at(each.curve, mean_term(part) or 0) - each.curve(each.times))
        for part in grouped(streams, "currency").values()
        for each in part
    ]
