"""What a participant says in words."""

from collections.abc import Mapping

from qis_workbook.authoring import PROSE, REQUIRED_BECAUSE, General, StudyBuilder, Table, equals, given
from qis_workbook.studies.common.term_structure import REPORTING_BASIS

Questions = Mapping[str, tuple[str, str | None]]
"""The label and the reference of each description, by its name."""


def descriptions(table: Table, questions: Questions) -> None:
    for name, (label, ref) in questions.items():
        table.input(name, label, PROSE, ref=ref)


def reporting_basis(study: StudyBuilder, general: General, ref: str) -> None:
    """One legal entity, or a group, which has to list its entities."""
    basis = general.table.input("basis", "Reporting basis", REPORTING_BASIS, ref=ref)
    entities = general.table.input("entities", "For a group: the legal entities included", PROSE, ref=ref)
    detail = f"{basis.key} says that a group reports."
    study.check(REQUIRED_BECAUSE, given(entities), at=entities, when=equals(basis, "group"), detail=detail)
