"""S.01.02, and the reasons of S.01.01 that follow from a return."""

from qis_workbook.authoring import Entry, Statement
from qis_workbook.studies.solvency2.filing.capital import with_type
from qis_workbook.studies.solvency2.filing.sheet import ACCOUNTS, COMPOSITES, RUN_OFF

_YES_NO = {"yes": "1", "no": "2"}
_ROWS: dict[str, tuple[str, dict[str, str] | None]] = {
    "R0010": ("general.name", None),
    "R0020": ("filing.lei", None),
    "R0040": ("general.undertaking", {"life": "2", "nonlife": "3", "reinsurer": "6"}),
    "R0050": ("general.country", None),
    "R0070": ("filing.language", None),
    "R0080": ("filing.submitted", None),
    "R0081": ("filing.year_end", None),
    "R0090": ("general.date", None),
    "R0110": ("general.currency", None),
    "R0120": ("filing.accounts", ACCOUNTS),
    "R0170": ("filing.other_measures", {"no": "2"}),
    "R0180": ("filing.volatility_adjustment", _YES_NO),
    "R0190": ("filing.other_measures", {"no": "2"}),
    "R0200": ("filing.other_measures", {"no": "2"}),
    "R0210": ("filing.resubmission", {"no": "1", "yes": "2"}),
    "R0250": ("filing.ratings_exempt", {"no": "0"}),
    "R0255": ("filing.sfcr_page", None),
    "R0260": ("filing.sfcr_file", None),
    "R0270": ("general.captive", _YES_NO),
    "R0280": ("filing.run_off", RUN_OFF),
    "R0290": ("filing.merger", _YES_NO),
    "R0300": ("filing.pepp", {"no": "0"}),
}
"""Each row's input, and the option that each answer means. Any other answer leaves it to the firm's rows."""

_OF_LIFE = ("S.12.01", "S.12.02", "S.13.01", "S.14.01")
_OF_NONLIFE = (
    "S.14.02",
    "S.17.01",
    "S.17.03",
    "S.18.01",
    "S.19.01",
    "S.20.01",
    "S.21.01",
    "S.21.02",
    "S.21.03",
)
_OF_MODELS = ("S.25.05", *(f"S.26.{n:02}" for n in range(8, 17)))
_NOT_DUE_WITHOUT = {
    (
        "provisions.segment.life.volume",
        "provisions.segment.linked.volume",
        "provisions.segment.health_slt.volume",
    ): _OF_LIFE,
    ("provisions.segment.nonlife.volume", "provisions.segment.health_non_slt.volume"): _OF_NONLIFE,
    ("balance.solvency2.funds", "balance.solvency2.linked_assets"): ("S.06.03",),
    ("balance.solvency2.participations",): ("S.24.01",),
}
"""Templates that have nothing to show where all of some cells are 0."""
_ONLY_WITH_CONTENT = ("S.26.03", "S.26.04", "S.26.05", "S.26.07", "S.27.01", "S.28.01", "S.28.02")


def basic_information(statement: Statement) -> None:
    rows = dict(_ROWS)
    if statement["general.undertaking"] == "composite":
        rows["R0040"] = ("filing.composite", COMPOSITES)
    for row, (key, options) in rows.items():
        code, answer = f"S.01.02.{row}.C0010", statement[key]
        if answer is None:
            statement.ask(code, key)
        elif options is None:
            statement.put(code, with_type(str(answer)) if key == "filing.lei" else answer, key)
        elif answer in options:
            statement.put(code, options[str(answer)], key)
        else:
            statement.ask(code, None, f"{key} is {answer}, which leaves the option open.")
    statement.presumed["S.01.02.R0100.C0010"] = Entry("1")  # regular reporting
    statement.put("S.01.02.R0130.C0010", "1")  # the standard formula
    own = [e.key for e in statement.entries.values() if e.value is not None and "usp" in (e.key or "")]
    statement.put("S.01.02.R0140.C0010", "1" if own else "2", next(iter(own), None))
    if statement["general.has.ring_fenced"] == "yes":
        statement.ask("S.01.02.R0150.C0010", None, "The return has ring-fenced funds or matching portfolios.")
    else:
        statement.presumed["S.01.02.R0150.C0010"] = Entry("2")


def what_is_not_due(statement: Statement) -> None:
    """In each of these templates' lists, the second option says that there is nothing to report."""
    lacks = [
        name
        for keys, names in _NOT_DUE_WITHOUT.items()
        if not any(map(statement.amount, keys))
        for name in names
    ]
    lacks += _ONLY_WITH_CONTENT
    if statement["general.has.ring_fenced"] != "yes":
        lacks.append("S.01.03")
    if statement["filing.pepp"] == "no":
        lacks.append("S.52.01")
    measures = [statement[f"filing.{name}"] for name in ("volatility_adjustment", "other_measures")]
    lacks += ["S.22.06", "S.22.07"] * (measures[0] == "no") + ["S.22.04", "S.22.05"] * (measures[1] == "no")
    lacks += ["S.22.01"] * (measures == ["no", "no"])
    statement.reasons |= dict.fromkeys(lacks, "2") | dict.fromkeys(_OF_MODELS, "10")
