"""Sorts each asset into its class. Where the list leaves the class open, a note says what was taken."""

from qis_workbook.authoring.deriving import Mask, folded
from qis_workbook.studies.solvency2.deriving.investments.ledger import EQUITIES, Class, Ledger
from qis_workbook.studies.solvency2.law import Change

DURATION_BASED, WITHIN_GROUP = "duration based", "within the group"

# The members of the European Economic Area and of the OECD, as recalled for December 2026.
_EU = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK"
_OECD_OUTSIDE_EEA = "AU CA CH CL CO CR GB IL JP KR MX NZ TR US"
EEA = (*_EU.split(), "IS", "LI", "NO")
EEA_OR_OECD = (*EEA, *_OECD_OUTSIDE_EEA.split())
SUPRANATIONAL = ("XA", "EU")
_NO_COUNTRY = ("", "XL", "XT", "XV")

_DEPOSITS = ("short_deposit", "deposit")
_LOANS = ("loan", "mortgage", "commercial_mortgage", "policy_loan", "personal_loan")
_BONDS = ("bond", "convertible", "common_covered_bond", "structured_note", "foreign_government")
_BY_KIND = {
    Class.BOND: (*_BONDS, *_DEPOSITS, *_LOANS),
    Class.COVERED: ("covered_bond",),
    Class.JUNIOR_OTHER: ("securitisation",),
    Class.PROPERTY: ("property", "own_property"),
    Class.COINS: ("coins",),
    Class.CASH: ("cash",),
    Class.CEDANT: ("cedant_deposit",),
    Class.REINSURANCE: ("reinsurance",),
    Class.DERIVATIVE: ("derivative",),
    Class.RECEIVABLES: ("receivable",),
    Class.OVERDUE: ("overdue",),
    Class.MORTGAGE: ("residential_mortgage",),
}
_REMARKS = {
    ("fund",): "a fund that is not looked through is type 2 equity. Give its holdings with --funds",
    ("equipment", "other"): "equipment and other investments are type 2 equity, by Art. 168(3)",
    ("convertible", "structured_note"): "stressed as plain bonds, without the derivative within them",
    ("common_covered_bond",): "CIC 26 is stressed as a plain bond, since only 27 stands for a special law",
    ("securitisation",): "taken as neither senior nor STS. Say otherwise under treatment",
    ("mortgage",): "these bear spread risk. Give those that meet Art. 191 the treatment retail mortgage",
    ("derivative",): "only the counterparty's default is derived. Enter their effect on market risk by hand",
}
_NOT_CHOSEN = (Class.LINKED, Class.LOOKED_THROUGH, Class.SECURED, Class.INSURER, Class.UNRATED_OTHER)
_TREATMENTS = [*(each.label for each in Class if each not in _NOT_CHOSEN), DURATION_BASED, WITHIN_GROUP]
_BY_SPELLING = {folded(word): word for word in _TREATMENTS}


def classify(ledger: Ledger) -> None:
    portfolio = ledger.portfolio
    ledger.treatments = portfolio.choices(
        "treatment", lambda text: _BY_SPELLING.get(folded(text)), f"Use one of: {', '.join(_TREATMENTS)}."
    )
    portfolio.settle()
    chosen = {each: ledger.is_treated(each.label) for each in Class if each.label in _TREATMENTS}
    if Change.DEFAULT_LOSSES not in ledger.target.law:
        del chosen[Class.DEFAULTED]  # until 2027 it is a loan like any other
    is_linked, is_looked_through = (
        portfolio.says("linked", "yes"),
        ledger.frame["is_looked_through"].to_numpy(),
    )
    is_open = ~(is_linked | is_looked_through | ledger.treatments.isin([c.label for c in chosen]).to_numpy())

    for each, kinds in _BY_KIND.items():
        ledger.assign(portfolio.of(*kinds), each)
    for kinds, remark in _REMARKS.items():
        portfolio.remark(is_open & portfolio.of(*kinds) & ~portfolio.says("infrastructure", "eltif"), remark)
    remark = "CIC 71 with an issuer is taken as cash at that bank"
    ledger.assign(is_open & portfolio.of("coins") & ledger.frame["has_issuer"].to_numpy(), Class.CASH, remark)
    _sort_equities(ledger, is_open)
    _sort_governments(ledger, is_open)
    _sort_infrastructure(ledger, is_open)
    _sort_unrated_debt(ledger, is_open)

    for each, marked in chosen.items():
        ledger.assign(marked, each)
    ledger.assign(is_looked_through, Class.LOOKED_THROUGH)
    remark = "left out, as held for linked contracts. Enter any loss that guarantees or charges bring by hand"
    ledger.assign(is_linked, Class.LINKED, remark)
    _apply_steps(ledger)


def is_bank(ledger: Ledger) -> Mask:
    """A deposit is with a bank, and a bank of the EEA meets the requirements of Art. 180(8) (assumed)."""
    portfolio = ledger.portfolio
    is_banking = portfolio.of("coins", "cash", *_DEPOSITS) | ledger.frame["is_bank"].to_numpy()
    return is_banking & portfolio.says("country", "", *EEA) & ~portfolio.says("eea", "no")


def _sort_equities(ledger: Ledger, is_open: Mask) -> None:
    portfolio = ledger.portfolio
    is_equity = is_open & portfolio.of("equity")
    ledger.assign(is_equity & portfolio.says("listing", *EEA_OR_OECD), Class.TYPE1)
    is_unsaid = is_equity & portfolio.says("listing", "", "XV", "XA", "EU")
    is_member = portfolio.says("country", *EEA_OR_OECD) | portfolio.says("eea", "yes")
    remark = "no one country of listing is given, so they are taken as listed in the issuer's: type 1 equity"
    ledger.assign(is_unsaid & is_member, Class.TYPE1, remark)
    portfolio.remark(is_unsaid & ~is_member, "nothing shows a listing in the EEA or the OECD: type 2 equity")
    is_eltif = is_open & portfolio.of("equity", "fund") & portfolio.says("infrastructure", "eltif")
    ledger.assign(is_eltif, Class.TYPE1, "an ELTIF's units and equities are type 1, by Art. 168(6)")
    is_participation = is_equity & portfolio.says("participation", "yes")
    remark = "these participations are taken as neither strategic nor deducted from own funds"
    portfolio.remark(is_participation & portfolio.says("strategic", ""), remark)


def _sort_governments(ledger: Ledger, is_open: Mask) -> None:
    portfolio = ledger.portfolio
    is_central = is_open & portfolio.of("government", "other_government")
    is_regional = is_open & portfolio.of("regional")
    is_in_eea, is_domestic = _home_of(ledger, is_central | is_regional)
    ledger.assign(is_central | is_regional, Class.BOND)
    ledger.assign(is_central & is_domestic, Class.GOVERNMENT)
    ledger.assign(is_central & is_domestic & is_in_eea, Class.EXEMPT)
    remark = "CIC 19 is taken as owed, or fully guaranteed, by the central government"
    portfolio.remark(is_central & is_domestic & portfolio.of("other_government"), remark)

    is_regional &= is_in_eea
    is_listed = portfolio.says("rgla", "yes")
    ledger.assign(is_regional & ~is_listed, Class.REGIONAL)
    ledger.assign(is_regional & is_listed & is_domestic, Class.EXEMPT)
    remark = "taken as regions that Implementing Regulation (EU) 2015/2011 does not list. Say so under C0294"
    portfolio.remark(is_regional & portfolio.says("rgla", ""), remark)

    is_supranational = portfolio.of("supranational") | (
        is_central & portfolio.says("country", *SUPRANATIONAL)
    )
    remark = "supranational issuers are taken to be among those that Art. 180(2) exempts"
    ledger.assign(is_open & is_supranational, Class.EXEMPT, remark)


def _home_of(ledger: Ledger, is_public: Mask) -> tuple[Mask, Mask]:
    """Whether each issuer is in the EEA, and whether it owes in its own currency."""
    portfolio, frame = ledger.portfolio, ledger.frame
    is_unsaid = is_public & portfolio.says("country", "")
    by_flag = is_unsaid & portfolio.gives("eea")
    by_listing = is_unsaid & ~by_flag & ~portfolio.says("listing", *_NO_COUNTRY)
    message = "A government's charge depends on its country. Give it, such as DE."
    portfolio.refuse(is_unsaid & ~by_flag & ~by_listing, "country", message)
    portfolio.settle()
    portfolio.remark(by_listing, "no issuer's country is given, so it is taken as that of the CIC code")
    places = frame["country"].cat.categories.union(frame["listing"].cat.categories)
    stated, listings = (frame[name].cat.set_categories(places) for name in ("country", "listing"))
    countries = stated.mask(by_listing, listings).where(is_public)

    is_flagged = by_flag & portfolio.says("eea", "yes")
    of_eea = portfolio.says("currency", "", *(code for each in EEA for code in portfolio.currencies_of(each)))
    is_domestic = (~by_flag & portfolio.is_tender_in(countries)) | (by_flag & (of_eea == is_flagged))
    remark = "no country is given, so the currency is taken as its own if both are of the EEA, or neither"
    portfolio.remark(by_flag, remark)
    return countries.isin(EEA).to_numpy() | is_flagged, is_domestic


def _sort_infrastructure(ledger: Ledger, is_open: Mask) -> None:
    portfolio = ledger.portfolio
    is_equity = is_open & portfolio.of("equity") & ledger.among(*EQUITIES)
    is_debt = is_open & ledger.among(Class.BOND) & portfolio.of("bond", "loan")
    for words, equity, debt in (
        (("project",), Class.PROJECT, Class.PROJECT_DEBT),
        (("corporate", "qualifying"), Class.CORPORATE, Class.CORPORATE_DEBT),
    ):
        ledger.assign(is_equity & portfolio.says("infrastructure", *words), equity)
        ledger.assign(is_debt & portfolio.says("infrastructure", *words), debt)
    remark = "qualifying infrastructure is taken as corporate. Write project where it is that"
    portfolio.remark((is_equity | is_debt) & portfolio.says("infrastructure", "qualifying"), remark)


def _sort_unrated_debt(ledger: Ledger, is_open: Mask) -> None:
    portfolio = ledger.portfolio
    is_debt = is_open & ledger.is_unrated & ledger.among(Class.BOND, Class.COVERED)
    is_insurer = is_debt & (portfolio.gives("solvency_ratio") | portfolio.says("meets_mcr", "no"))
    ledger.assign(is_debt & (ledger.frame["collateral"] > 0).to_numpy(), Class.SECURED)
    remark = "taken as owed by an unrated bank that meets its solvency requirements"
    ledger.assign(is_debt & is_bank(ledger) & ~is_insurer & ~ledger.among(Class.SECURED), Class.BANK, remark)
    ledger.assign(is_insurer, Class.INSURER)


def _apply_steps(ledger: Ledger) -> None:
    """The special tables hold for some steps only."""
    steps, is_unrated = ledger.steps, ledger.is_unrated
    ledger.assign(ledger.among(Class.PROJECT_DEBT, Class.CORPORATE_DEBT) & (steps > 3), Class.BOND)
    ledger.assign(ledger.among(Class.BANK) & ~is_unrated, Class.BOND)
    is_not_sts = ledger.among(Class.RESECURITISED, Class.SENIOR_OTHER, Class.JUNIOR_OTHER)
    ledger.assign(is_not_sts & is_unrated, Class.UNRATED_OTHER)
