"""What a workbook records of the raw tables behind it."""

from typing import NamedTuple

from qis_workbook.findings import Finding
from qis_workbook.model.standard_rules import ASSUMED, DERIVATION_NOTE

MADE_FROM_SHEET = "Made from"
DERIVED_FROM = "derived from "
NOTE_RULES = {"Assumed": ASSUMED, "Read": DERIVATION_NOTE}
"""By the word that stands before such a note on that sheet."""


class Provenance(NamedTuple):
    files: tuple[tuple[str, str], ...] = ()
    """The name of each file of a recipe, and its checksum."""
    notes: tuple[Finding, ...] = ()
    """What was assumed, the largest effect first; and how the tables were read."""
    derived: tuple[tuple[str, str], ...] = ()
    """The key of each derived input, and the name of its table."""
