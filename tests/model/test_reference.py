"""The reference page states a repeated row once, and loses no cell by it."""

from qis_workbook import authoring as a
from tools.reference import study_page


def test_repeated_rows_are_stated_once_and_an_exception_by_itself():
    study = a.StudyBuilder("flows", "Flows")
    a.general_information(study, study.sheet("General"))
    table = study.sheet("Flows").table("flow", "Cash flows")
    before = 0
    for n in range(1, 31):
        row = table.row(f"y{n}", f"Year {n}")
        amount = row.input("amount", "Amount", a.MONEY)
        before = row.derived("value", "Value", before + amount * n * (50 if n == 7 else 90))
    study.code(table.total_row("amount")["amount"], "S.13.01.R0010.C0010")

    assert study_page(study.build()).partition("### Cash flows\n\n")[2].splitlines()[2:11] == [
        "|`flow.ROW.amount`|D6…D35|Amount|input: money|",
        "|`flow.y1.value`|E6|Year 1, Value|`= 0 + ~.amount × 1 × 90`|",
        "|`flow.ROW.value`|E7…E35|`y2` … `y6`, `y8` … `y30`, Value|"
        "`= flow.y{n−1}.value + ~.amount × {n} × 90`|",
        "|`flow.y7.value`|E12|Year 7, Value|`= flow.y6.value + ~.amount × 7 × 50`|",
        "|`flow.total.amount`|D36|Total, Amount|`= SUM(flow.[y1 … y30].amount)`|",
        "",
        "ROW: `y1` Year 1 … `y30` Year 30.",
        "",
        "Codes: `flow.total.amount` S.13.01.R0010.C0010.",
    ]
