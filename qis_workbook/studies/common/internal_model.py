"""The results of an internal model, beside those of the standard formula."""

from collections.abc import Mapping

from qis_workbook.authoring import AMOUNT, BLANK, RATIO, Cell, Table, given, ratio, where


def compare_internal_model(table: Table, standard: Mapping[str, Cell]) -> dict[str, Cell]:
    """Add a row `standard`, `charge`, `ratio` for each figure, under its own label. Returns the inputs."""
    inputs = {}
    for name, cell in standard.items():
        row = table.row(name, cell.row.label)
        shown = row.derived("standard", "Standard formula", cell)
        inputs[name] = own = row.input("charge", "Internal model", AMOUNT)
        row.derived("ratio", "Internal model / standard", where(given(own), ratio(own, shown), BLANK), RATIO)
    return inputs
