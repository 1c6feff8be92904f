"""IV.1 to IV.16: technical provisions as in the annual accounts (¶80, ¶87-90, Annex B)."""

from collections.abc import Mapping

from qis_workbook.authoring import Sheet, StudyBuilder, Table, at_most, given, total
from qis_workbook.studies.common.blocks import gross_and_net
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE
from qis_workbook.studies.qis2.sheets import SIDES

_TITLE = "Technical provisions on the current basis"
_LIFE_ITEMS = {
    "unearned": "Provision for unearned premiums",
    "life": "Life assurance provision",
    "claims": "Claims outstanding",
    "bonuses": "Provision for bonuses and rebates",
    "other": "Other technical provisions",
    "linked": "Provisions for linked policies",
}
_NONLIFE_ITEMS = {
    "unearned": "Provision for unearned premiums",
    "claims": "Claims outstanding",
    "bonuses": "Provision for bonuses and rebates",
    "equalisation": "Equalisation provision",
    "other": "Other technical provisions",
}


def life_current_basis(study: StudyBuilder, sheet: Sheet, prefix: str) -> Table:
    table = sheet.table(f"{prefix}.current", _TITLE, ref="¶80")
    _items(study, table, _LIFE_ITEMS)
    _totals(study, table, _LIFE_ITEMS)
    return table


def nonlife_current_basis(study: StudyBuilder, sheet: Sheet, prefix: str) -> Table:
    table = sheet.table(f"{prefix}.current", _TITLE, ref="¶87-90")
    _items(study, table, _NONLIFE_ITEMS)
    unexpired = gross_and_net(study, table.row("unexpired", "  thereof: provision for unexpired risk"))
    for side, part in zip(SIDES, unexpired, strict=True):
        study.check(PART_WITHIN_WHOLE, at_most(part, table.row("other")[side]), at=part, when=given(part))
    _totals(study, table, _NONLIFE_ITEMS)
    return table


def _items(study: StudyBuilder, table: Table, items: Mapping[str, str]) -> None:
    for item, label in items.items():
        gross_and_net(study, table.row(item, label))


def _totals(study: StudyBuilder, table: Table, items: Mapping[str, str]) -> None:
    """The total of the items, and below it the acquisition costs, which are no part of it."""
    for side, heading in SIDES.items():
        table.row("total", "Total").result(side, heading, total(table.row(item)[side] for item in items))
    gross_and_net(study, table.row("acquisition_costs", "Deferred acquisition costs"))
