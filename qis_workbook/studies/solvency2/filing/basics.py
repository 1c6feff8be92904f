"""S.01.02, and the reasons of S.01.01 that follow from a return."""

from qis_workbook.authoring import Entry, Statement, typed_code
from qis_workbook.studies.solvency2.filing.sheet import ACCOUNTS, COMPOSITES, RUN_OFF

_YES_NO = {"yes": "1", "no": "2"}
_TRANSITIONAL, _ADJUSTED_RATE = "provisions.transitional", "term_structure.adjusted.y1"
_ADJUSTMENT, _OTHER_MEASURES = "filing.volatility_adjustment", "filing.other_measures"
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
    "R0170": (_OTHER_MEASURES, {"no": "2"}),
    "R0180": (_ADJUSTMENT, _YES_NO),
    "R0190": (_OTHER_MEASURES, {"no": "2"}),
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

_NOT_DUE_WITHOUT = {
    ("life", "linked", "health_slt"): "S.12.01 S.12.02 S.13.01 S.14.01",
    ("nonlife", "health_non_slt"): (
        "S.14.02 S.17.01 S.17.03 S.18.01 S.19.01 S.20.01 S.21.01 S.21.02 S.21.03 S.27.02 S.27.03"
    ),
}
"""By segments of business."""
_NOT_DUE_IF_NIL = {
    "S.06.03": ("balance.solvency2.funds", "balance.solvency2.linked_assets"),
    "S.08.01": tuple(
        f"balance.solvency2.{n}" for n in ("derivatives", "derivative_liabilities", "linked_assets")
    ),
    "S.16.01": ("provisions.life.annuities.gross", "provisions.life.health_annuities.gross"),
    "S.22.05": (_TRANSITIONAL,),
    "S.24.01": ("balance.solvency2.participations",),
}
_AS_NONE = "as no "
_REASONS = {
    **dict.fromkeys(("S.26.03", "S.26.04", "S.26.05", "S.27.01"), "risk not existent"),
    **dict.fromkeys(("S.25.05", *(f"S.26.{n:02}" for n in range(8, 17))), "use of standard formula"),
    "S.26.07": "no simplified calculations",
    "S.28.01": "both life and non-life",
    "S.28.02": "only life or only non-life",
}
"""Why one of the return's own templates is left out, if it is."""


def basic_information(statement: Statement) -> None:
    rows = dict(_ROWS)
    if statement["general.undertaking"] == "composite":
        rows["R0040"] = ("filing.composite", COMPOSITES)
    for row, (key, options) in rows.items():
        code, answer = f"S.01.02.{row}.C0010", statement[key]
        if key == _ADJUSTMENT and statement[_ADJUSTED_RATE] is not None:
            if answer == "no":
                statement.ask(code, key, "The answer is no, but I.4 has rates with the adjustment.")
            else:
                statement.put(code, "1", _ADJUSTED_RATE)
        elif answer is None:
            statement.ask(code, key)
        elif options is None:
            statement.put(code, typed_code(str(answer)) if key == "filing.lei" else answer, key)
        elif answer in options:
            statement.put(code, options[str(answer)], key)
        else:
            statement.ask(code, None, f"{key} is {answer}, which leaves the option open.")
    statement.put("S.01.02.R0200.C0010", "1" if statement[_TRANSITIONAL] else "2", _TRANSITIONAL)
    statement.presumed["S.01.02.R0100.C0010"] = Entry("1")  # regular reporting
    statement.put("S.01.02.R0130.C0010", "1")  # the standard formula
    own = [e.key for e in statement.entries.values() if e.value is not None and "usp" in (e.key or "")]
    statement.put("S.01.02.R0140.C0010", "1" if own else "2", next(iter(own), None))
    if statement["general.has.ring_fenced"] == "yes":
        statement.ask("S.01.02.R0150.C0010", None, "The return has ring-fenced funds or matching portfolios.")
    else:
        statement.presumed["S.01.02.R0150.C0010"] = Entry("2")


def what_is_not_due(statement: Statement) -> None:
    idle = [name for name, keys in _NOT_DUE_IF_NIL.items() if not any(map(statement.amount, keys))]
    for segments, templates in _NOT_DUE_WITHOUT.items():
        if not any(statement[f"provisions.segment.{segment}.volume"] for segment in segments):
            idle += templates.split()
    is_unadjusted, has_no_other = (statement[key] == "no" for key in (_ADJUSTMENT, _OTHER_MEASURES))
    is_idle = {
        "S.01.03": statement["general.has.ring_fenced"] != "yes",
        "S.22.01": is_unadjusted and has_no_other and not statement[_TRANSITIONAL],
        "S.22.04": has_no_other,
        "S.52.01": statement["filing.pepp"] == "no",
    }
    statement.reasons |= dict.fromkeys([*idle, *filter(is_idle.get, is_idle)], _AS_NONE)
    statement.reasons |= {"S.22.06": "not applied"} if is_unadjusted else {}
    # A quarter's return has no SCR of its own, and so says nothing of the risks.
    statement.reasons |= {
        name: why for name, why in _REASONS.items() if "risk" not in why or not statement["mcr.last_scr"]
    }
