"""The causes among which a study divides the change from one return to another."""

from collections.abc import Mapping
from dataclasses import field

from qis_workbook.model.sparing import record


@record
class Driver:
    """A step of the analysis of change: some inputs, which take their new values together."""

    label: str
    keys: str
    """Patterns of its inputs. Where several drivers match one, the longest pattern counts.

    In a numbered list, a pattern may name a choice that the row holds, in place of the row's number.
    """
    about: str = ""
    """What it holds, for the reader of the report."""
    shares: Mapping[str, str] = field(default_factory=dict)
    """Further inputs, each a part of another cell, as in `{"*.ceded": "*.gross"}`.

    Until this step, they keep their old share of it.
    """
    paid_in: str = ""
    """Patterns of amounts whose rise is new money. Until this step, that is taken off `paid_into`."""
    paid_into: str = ""
