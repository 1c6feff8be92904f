"""Sorts each asset into its class. A lower charge is given only where the list shows that it is due."""

from typing import cast

import numpy as np

from qis_workbook.authoring.deriving import Mask, Target, folded
from qis_workbook.studies.solvency2.deriving.investments.ledger import (
    DURATION_BASED,
    EQUITIES,
    HEDGE,
    POOL,
    SPREAD,
    TYPE_1,
    WITHIN_GROUP,
    Class,
    Ledger,
    first_of,
)
from qis_workbook.studies.solvency2.law import Change

# The members of the European Economic Area and of the OECD, as recalled for December 2026.
_EU = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK"
_OECD_OUTSIDE_EEA = "AU CA CH CL CO CR GB IL JP KR MX NZ TR US"
EEA = (*_EU.split(), "IS", "LI", "NO")
EEA_OR_OECD = (*EEA, *_OECD_OUTSIDE_EEA.split())
SUPRANATIONAL = ("XA", "EU")

_DEPOSITS = ("short_deposit", "deposit")
_MORTGAGES = ("mortgage", "residential_mortgage")
_LOANS = ("loan", "commercial_mortgage", "policy_loan", "personal_loan", *_MORTGAGES)
_WITH_DERIVATIVE = ("convertible", "structured_note")
_COVERED = ("covered_bond", "common_covered_bond")
_PUBLIC = ("government", "other_government", "foreign_government", "regional", "supranational")
_BY_KIND = {
    Class.BOND: ("bond", *_WITH_DERIVATIVE, *_COVERED, *_PUBLIC, *_DEPOSITS, *_LOANS),
    Class.JUNIOR_OTHER: ("securitisation",),
    Class.PROPERTY: ("property", "own_property"),
    Class.COINS: ("coins",),
    Class.CASH: ("cash",),
    Class.CEDANT: ("cedant_deposit",),
    Class.REINSURANCE: ("reinsurance",),
    Class.DERIVATIVE: ("derivative",),
    Class.RECEIVABLES: ("receivable",),
    Class.OVERDUE: ("overdue",),
}
_STS = (Class.SENIOR_STS, Class.JUNIOR_STS)
_NOT_STS = (Class.RESECURITISED, Class.SENIOR_OTHER, Class.JUNIOR_OTHER)
_NOT_CHOSEN = (Class.LINKED, Class.LOOKED_THROUGH, Class.SECURED, Class.INSURER, Class.UNRATED_OTHER)
_CHOSEN = {each.label: each for each in Class if each not in _NOT_CHOSEN}
_TREATMENTS = [*_CHOSEN, DURATION_BASED, WITHIN_GROUP, POOL, HEDGE]
_BY_SPELLING = {folded(word): word for word in _TREATMENTS}
_SLIGHT_FALL = 0.01
"""Of the liabilities that a shock moves. Lower expenses of managing the assets can explain that much."""


def classify(ledger: Ledger) -> None:
    """What no rule takes up is type 2 equity, by Art. 168(3)."""
    portfolio = ledger.portfolio
    ledger.treatments = portfolio.choices(
        "treatment", lambda text: _BY_SPELLING.get(folded(text)), f"Use one of: {', '.join(_TREATMENTS)}."
    )
    portfolio.settle()
    chosen = dict(_CHOSEN)
    if Change.DEFAULT_LOSSES not in ledger.target.law:
        del chosen[Class.DEFAULTED.label]  # until 2027 it is a loan like any other
    is_linked, is_looked_through = portfolio.says("linked", "yes"), portfolio.marks("is_looked_through")
    is_open = ~(is_linked | is_looked_through | ledger.is_treated(*chosen))

    for each, kinds in _BY_KIND.items():
        ledger.assign(portfolio.of(*kinds), each)
    ledger.assign(portfolio.of("coins") & portfolio.marks("has_issuer"), Class.CASH)
    for sort in (_sort_equities, _sort_governments, _sort_other_debt, _sort_infrastructure):
        sort(ledger, is_open)
    for word in chosen.keys() & set(ledger.treatments.categories):
        ledger.assign(ledger.is_treated(word), chosen[word])
    ledger.assign(is_looked_through, Class.LOOKED_THROUGH)
    ledger.assign(is_linked, Class.LINKED)
    portfolio.assume(
        is_linked,
        "Assets held for linked contracts are left out, as their risk is the policyholders'.",
        "If guarantees or future charges move with them, enter only those on III.7, before and after.",
    )
    if is_linked.any():
        _refuse_linked_liabilities(ledger.target)
    for correct in (_withhold_reliefs, _hold_retail_limit, _count_ratings, _sort_by_standing):
        correct(ledger)


def _refuse_linked_liabilities(target: Target) -> None:
    """Their fall would come off the loss on the firm's own assets, since the linked ones bear none."""
    for key in target.inputs_under("market.own."):
        row, _, column = key.rpartition(".")
        if column != "liabilities_after" or key not in target.base or f"{row}.reason" in target.base:
            continue
        before, after = (cast("float", target.base.get(each, 0)) for each in (f"{row}.liabilities", key))
        if before - after > _SLIGHT_FALL * abs(before):
            target.refuse(
                f"The liabilities fall in {key}, but the assets held for linked contracts are left out of "
                "every shock. Leave their units out of III.7 too, and enter only future charges and "
                f"guarantees. If other liabilities fall without any cut in bonuses, say why in {row}.reason."
            )


def _sort_equities(ledger: Ledger, is_open: Mask) -> None:
    portfolio = ledger.portfolio
    is_equity, is_eltif = is_open & portfolio.of("equity"), portfolio.says("infrastructure", "eltif")
    is_listed = portfolio.says("listing", *EEA_OR_OECD) | ledger.otherwise(
        is_equity & portfolio.says("listing", "", "XV", *SUPRANATIONAL) & ~is_eltif,
        "Equities are type 2 where nothing shows a listing in the EEA or the OECD (Art. 168(2)).",
        'Start the CIC code with the country of listing, or write "type 1 equity" under treatment.',
    )
    is_fund = is_open & portfolio.of("fund")
    ledger.assign((is_equity & is_listed) | ((is_equity | is_fund) & is_eltif), Class.TYPE1)
    portfolio.assume(
        is_fund & ~is_eltif,
        "A fund is type 2 equity as far as it is not looked through (Art. 168(3)).",
        "Give its holdings with --funds.",
    )


def _sort_governments(ledger: Ledger, is_open: Mask) -> None:
    """Art. 180(2) to (3a). The country in a CIC code is that of a listing, and says nothing of the issuer."""
    portfolio = ledger.portfolio
    is_in_eea, is_unplaced = portfolio.says("country", *EEA), portfolio.says("country", "")
    is_supranational = is_open & (
        portfolio.of("supranational") | (portfolio.of(*_PUBLIC) & portfolio.says("country", *SUPRANATIONAL))
    )
    is_of_union = portfolio.says("country", "EU")
    is_exempt = (is_supranational & is_of_union) | ledger.otherwise(
        is_supranational & ~is_of_union,
        "Supranational issuers are not exempt, since Art. 180(2) exempts only those that it lists.",
        'If Art. 117(2) or 118 of Regulation (EU) No 575/2013 names them, write "exempt" under treatment.',
    )
    is_open = is_open & ~is_supranational
    is_placeless = ledger.otherwise(
        is_open & portfolio.of("government", "regional") & is_unplaced,
        "A government's bond is stressed like any other while its country is not known.",
        "Give the issuer's country, such as DE.",
    )
    is_domestic = (portfolio.is_tender() & ~is_unplaced) | is_placeless
    is_in_eea |= is_placeless & (portfolio.says("listing", *EEA) | portfolio.says("eea", "yes"))
    is_central = (is_open & is_domestic & portfolio.of("government")) | ledger.otherwise(
        is_open & is_domestic & portfolio.of("other_government"),
        "CIC 19 is stressed like any other bond, since it does not show that the central government owes it.",
        'If an EEA state owes or fully guarantees it, write "exempt" under treatment; if another state '
        'itself owes it, "government".',
    )
    is_regional = is_open & is_in_eea & portfolio.of("regional")
    is_listed = portfolio.says("rgla", "yes") | ledger.otherwise(
        is_regional & is_domestic & portfolio.says("rgla", ""),
        "Regions are taken not to be listed in Implementing Regulation (EU) 2015/2011.",
        "Say 1 or yes under C0294 (rgla) for those that are.",
    )
    ledger.assign(is_central, Class.GOVERNMENT)
    ledger.assign(is_regional & ~is_listed, Class.REGIONAL)
    ledger.assign(
        is_exempt | (is_central & is_in_eea) | (is_regional & is_listed & is_domestic), Class.EXEMPT
    )


def _sort_other_debt(ledger: Ledger, is_open: Mask) -> None:
    portfolio = ledger.portfolio
    is_shown = portfolio.of("covered_bond") & (portfolio.says("country", *EEA) | portfolio.says("eea", "yes"))
    is_covered = (is_open & is_shown) | ledger.otherwise(
        is_open & portfolio.of(*_COVERED) & ~is_shown & ~_is_outside_eea(ledger),
        "Covered bonds get no relief unless they are of CIC 27, and the issuer's country is in the EEA.",
        'Give both, or write "covered bond" under treatment.',
    )
    ledger.assign(is_covered, Class.COVERED)
    is_sts = ledger.otherwise(
        is_open & portfolio.of("securitisation"),
        "Securitisations are taken to be neither senior nor STS.",
        'Write "senior STS", "non-senior STS" or "senior securitisation" under treatment.',
    )
    ledger.assign(is_sts, Class.SENIOR_STS)
    is_retail = ledger.otherwise(
        is_open & portfolio.of(*_MORTGAGES),
        "Mortgages bear spread risk, as they are not known to meet Art. 191.",
        'For those that do, write "retail mortgage" under treatment, and give the collateral.',
    )
    ledger.assign(is_retail & portfolio.gives("collateral"), Class.MORTGAGE)
    is_hybrid = is_open & portfolio.of(*_WITH_DERIVATIVE)
    ledger.has_derivative = is_hybrid & ~ledger.otherwise(
        is_hybrid,
        "Convertibles and structured notes are stressed both as bonds and as type 2 equity.",
        'Split each into a row with the treatment "bond or loan", and a row for the rest.',
    )


def _sort_infrastructure(ledger: Ledger, is_open: Mask) -> None:
    portfolio = ledger.portfolio
    is_equity, is_debt = is_open & portfolio.of("equity"), is_open & portfolio.of("bond", "loan")
    is_project = portfolio.says("infrastructure", "project") | ledger.otherwise(
        (is_equity | is_debt) & portfolio.says("infrastructure", "qualifying"),
        "Qualifying infrastructure is taken to be a corporate, and not a project.",
        'Write "project" or "corporate" under C0300 (infrastructure).',
    )
    for marked, equity, debt in (
        (portfolio.says("infrastructure", "corporate", "qualifying"), Class.CORPORATE, Class.CORPORATE_DEBT),
        (is_project, Class.PROJECT, Class.PROJECT_DEBT),
    ):
        ledger.assign(is_equity & marked, equity)
        ledger.assign(is_debt & marked, debt)


def _is_outside_eea(ledger: Ledger) -> Mask:
    portfolio = ledger.portfolio
    return ~portfolio.says("country", "", *EEA, *SUPRANATIONAL) | portfolio.says("eea", "no")


def _withhold_reliefs(ledger: Ledger) -> None:
    """Neither a covered bond nor a guarantee from outside the EEA counts (EIOPA's Q&As 3124 and 3331)."""
    portfolio, is_outside = ledger.portfolio, _is_outside_eea(ledger)
    is_guaranteed = ledger.is_treated(Class.EXEMPT.label) & ledger.among(Class.EXEMPT)
    is_guaranteed &= ~portfolio.of("supranational")
    is_guaranteed |= ledger.among(Class.MORTGAGE) & (portfolio.numbers("guarantee") > 0)
    is_void = is_guaranteed & is_outside & ~portfolio.says("eea", "yes")
    is_void &= ~ledger.otherwise(
        is_void & ~portfolio.says("eea", "no"),
        "The guarantee of a debtor outside the EEA is taken to come from there too, and so does not count.",
        "If the guarantor is an EEA state, or another that Art. 180(2) lists, say yes under eea.",
    )
    portfolio.put(is_void, "guarantee", 0)
    ledger.assign(
        (is_void & ledger.among(Class.EXEMPT)) | (is_outside & ledger.among(Class.COVERED)), Class.BOND
    )
    ledger.assign(ledger.among(Class.PROJECT_DEBT, Class.CORPORATE_DEBT) & (ledger.steps > 3), Class.BOND)


def _hold_retail_limit(ledger: Ledger) -> None:
    """Art. 191(4) limits all that one borrower owes. A row without a borrower stands for many."""
    portfolio, target = ledger.portfolio, ledger.target
    if not (is_named := ledger.among(Class.MORTGAGE) & portfolio.marks("has_issuer")).any():
        return
    rate = 1 if portfolio.currency == "EUR" else target.base.get("general.eur_rate")
    if not (portfolio.unit and rate):
        target.refuse("Retail mortgages have a limit in euros. Give --base, with its unit and euro rate.")
    limit = target.evaluate(
        "default.retail.limit", {"general.unit": portfolio.unit, "general.eur_rate": rate}
    )
    is_large = is_named & (np.bincount(ledger.names, np.maximum(ledger.values, 0))[ledger.names] > limit)
    ledger.assign(is_large, Class.BOND)
    portfolio.remark(is_large, "the borrower owes more than Art. 191(4) allows a retail mortgage")


def _count_ratings(ledger: Ledger) -> None:
    """Art. 6: a securitisation needs two. From 2027 an STS one does not, and at a low step it never gains."""
    portfolio = ledger.portfolio
    is_sts = ledger.among(*_STS) & (ledger.steps <= 3) & (Change.SECURITISATIONS not in ledger.target.law)
    is_void = (is_sts | ledger.among(*_NOT_STS)) & portfolio.marks("is_rated_once")
    is_void &= ~ledger.otherwise(
        is_void,
        "A securitisation with only one rating counts as unrated (Art. 6).",
        "Give its second rating, as in AAA / Aaa, or the step that both lead to.",
    )
    portfolio.put(is_void, "step", np.nan)
    ledger.assign(ledger.among(*_NOT_STS) & ledger.is_unrated, Class.UNRATED_OTHER)
    message = "There is no column step or rating. Add one, and leave it blank where an asset is unrated."
    is_unknown = ledger.among(Class.BOND, Class.COVERED, Class.GOVERNMENT) & ~portfolio.marks("is_assessed")
    portfolio.refuse(first_of(is_unknown), "step", message)


def _sort_by_standing(ledger: Ledger) -> None:
    """Art. 176(5) and 180(4) to (8). An unrated bank's debt has a higher stress than other unrated debt."""
    portfolio, is_unrated, is_in_eea = ledger.portfolio, ledger.is_unrated, ~_is_outside_eea(ledger)
    is_stated = portfolio.gives("solvency_ratio") | portfolio.says("meets_mcr", "no")
    is_banking = portfolio.of("coins", "cash", *_DEPOSITS) | portfolio.says("sector", "bank")
    is_banking &= is_unrated & is_in_eea & ~is_stated & ledger.among(*EQUITIES, *SPREAD, *TYPE_1)
    is_said = portfolio.says("meets_mcr", "yes") | ledger.among(Class.BANK)
    ledger.is_bank = (is_banking & is_said) | (ledger.among(Class.BANK) & is_unrated)
    ledger.is_bank |= ledger.otherwise(
        is_banking & ~is_said,
        "An unrated bank is not known to meet its solvency requirements, and counts as any unrated name.",
        "If it does meet them, say yes under meets_mcr.",
    )
    ledger.assign(ledger.among(Class.BANK) & ~is_unrated, Class.BOND)
    is_debt = ledger.among(Class.BOND, Class.COVERED)
    is_plain = is_debt & is_unrated & ~ledger.is_treated(Class.BOND.label)
    ledger.assign(is_plain & (portfolio.numbers("collateral") > 0), Class.SECURED)
    ledger.assign(is_plain & is_banking, Class.BANK)
    is_insurer = is_plain & portfolio.says("sector", "insurer") & ~is_stated
    is_failing = is_insurer & ~ledger.otherwise(
        is_insurer,
        "An unrated insurer's debt has the highest stress while its solvency ratio is not known.",
        "Give its solvency_ratio, or 100% under an equivalent regime outside the EEA.",
    )
    portfolio.put(is_failing, "solvency_ratio", 0)
    ledger.assign(
        is_insurer | (is_plain & is_stated) | (is_debt & portfolio.says("meets_mcr", "no")), Class.INSURER
    )
