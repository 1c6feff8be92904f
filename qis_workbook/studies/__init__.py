"""The built-in studies. Each module has a `define()`, and is imported only when its study is used."""

BUILT_IN = {
    "pfs": "qis_workbook.studies.pfs",
    "qis1": "qis_workbook.studies.qis1",
    "qis2": "qis_workbook.studies.qis2",
    "qis3": "qis_workbook.studies.qis3",
    "qis5": "qis_workbook.studies.qis5",
    "qis5-group": "qis_workbook.studies.qis5_group",
}
