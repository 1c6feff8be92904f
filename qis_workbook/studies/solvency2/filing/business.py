"""The templates by line of business: S.17.01, S.12.01, and the premiums of S.05.01."""

from collections.abc import Mapping

from qis_workbook.authoring import Entry, Statement
from qis_workbook.studies.solvency2.filing.sheet import ACCEPTED
from qis_workbook.studies.solvency2.lines import HEALTH_LINES, LIFE_LINES, LINES
from qis_workbook.studies.solvency2.templates import in_sequence

Figures = dict[str, Entry]
"""One column of a template, by row."""

_ORDER = [name for name in LINES if not name.startswith("np_")] + [
    f"np_{name}" for name in ("health", "casualty", "marine", "property")
]

# A row is a sum of the line's figures. One with a minus is taken off.
_S_17_01 = {
    "R0010": "whole",
    "R0060": "premium",
    "R0140": "premium_ceded",
    "R0150": "net_premium",
    "R0160": "claims",
    "R0240": "claims_ceded",
    "R0250": "net_claims",
    "R0260": "claims premium",
    "R0270": "net_claims net_premium",
    "R0280": "margin",
    "R0320": "gross margin",
    "R0330": "ceded",
    "R0340": "net margin",
}
_PROPORTIONAL = {
    "R0020": "whole",
    "R0070": "premium -accepted_premium",
    "R0080": "accepted_premium",
    "R0170": "claims -accepted_claims",
    "R0180": "accepted_claims",
}
_NON_PROPORTIONAL = {"R0040": "whole", "R0090": "premium", "R0190": "claims"}
_S_05_01 = {
    "R0140": "gross_written -written_last",
    "R0200": "written_last",
    "R0240": "gross_earned_last -earned_last",
    "R0300": "earned_last",
}
_PROPORTIONAL_PREMIUMS = {
    "R0110": "gross_written -accepted_written",
    "R0120": "accepted_written",
    "R0210": "gross_earned_last -accepted_earned",
    "R0220": "accepted_earned",
}
_NON_PROPORTIONAL_PREMIUMS = {"R0130": "gross_written", "R0230": "gross_earned_last"}

_S_12_01 = {"R0010": "whole", "R0100": "margin", "R0200": "gross margin", "R0210": "net margin"}
_BEST_ESTIMATE = {"R0030": "best_estimate", "R0080": "ceded", "R0090": "best_estimate -ceded"}
_ACCEPTED_LIFE = {"C0110": "accepted_with_profit", "C0120": "accepted_linked", "C0130": "accepted_other"}
_LIFE_COLUMNS = {
    "C0020": ["with_profit"],
    "C0030": ["linked"],
    "C0060": ["other"],
    "C0090": ["annuities"],
    "C0100": list(_ACCEPTED_LIFE.values()),
    "C0150": [name for name, line in LIFE_LINES.items() if line.segment != "health_slt"],
    "C0160": ["health", "health_with_profit"],
    "C0190": ["health_annuities"],
    "C0200": ["accepted_health"],
    "C0210": [name for name, line in LIFE_LINES.items() if line.segment == "health_slt"],
}
_BY_OPTIONS = {"C0030": ("C0040", "C0050"), "C0060": ("C0070", "C0080"), "C0160": ("C0170", "C0180")}
"""The best estimate of these columns is shown without and with options or guarantees."""


def nonlife_provisions(statement: Statement) -> None:
    lines = [line for line in _ORDER if _has_business(statement, line)]
    for line in lines:
        rows = _S_17_01 | (_NON_PROPORTIONAL if line.startswith("np_") else _PROPORTIONAL)
        if statement[_key(line, "whole")] and _accepts(statement, line):
            del rows["R0020"]  # the sheets do not divide it
        column = in_sequence("C0020", *_ORDER)[line]
        _put(statement, "S.17.01", (column, "C0180"), _figures(statement, [line], rows))
    direct = [line for line in lines if not line.startswith("np_")]
    if direct and statement["filing.accepts"] != "no" and not any(_accepts(statement, n) for n in direct):
        why = "Answer no, or enter the accepted parts of each line in the table below it."
        for code in statement.codes("S.17.01"):
            if code.split(".")[3] in _PROPORTIONAL:
                statement.drop(code)
        statement.ask("S.17.01.R0170.C0180", "filing.accepts", why)
    if lines:
        statement.rest["S.17.01.01"] = "the recoverables before expected default, and the cash flows"


def premiums(statement: Statement) -> None:
    """The template runs from the start of the financial year, and the sheets over twelve months."""
    lines = [line for line in _ORDER if _has_business(statement, line)]
    if statement["general.date"] != statement["filing.year_end"] or all(
        statement[_key(line, "gross_written")] is None for line in lines
    ):
        return
    for line in lines:
        column = in_sequence("C0010", *_ORDER)[line]
        rows = _S_05_01 | (_NON_PROPORTIONAL_PREMIUMS if line.startswith("np_") else _PROPORTIONAL_PREMIUMS)
        if statement[key := _key(line, "gross_written")] is None and statement[_key(line, "written_last")]:
            statement.ask(f"S.05.01.R0140.{column}", key, "Other lines have theirs.")
        else:
            _put(statement, "S.05.01", (column, "C0200"), _figures(statement, [line], rows))
    has_life = bool(statement.codes("S.12.01"))
    statement.rest["S.05.01"] = "the claims and expenses" + ", and the life business" * has_life


def life_provisions(statement: Statement) -> None:
    for column, names in _LIFE_COLUMNS.items():
        lines = [f"life.{name}" for name in names]
        if not any(statement.amount(_key(line, name)) for line in lines for name in _OF_A_LIFE_LINE):
            continue
        _put(statement, "S.12.01", (column,), _figures(statement, lines, _S_12_01))
        if column in _BY_OPTIONS:
            _by_options(statement, names[0], _figures(statement, lines, _BEST_ESTIMATE), *_BY_OPTIONS[column])
        else:
            _put(statement, "S.12.01", (column,), _figures(statement, lines, _BEST_ESTIMATE))
        statement.rest["S.12.01.01"] = "the recoverables before expected default, and the cash flows"
    for column, name in _ACCEPTED_LIFE.items():
        if any(statement.amount(_key(f"life.{name}", each)) for each in _OF_A_LIFE_LINE):
            figures = _figures(statement, [f"life.{name}"], _S_12_01 | _BEST_ESTIMATE)
            _put(
                statement,
                "S.12.01",
                (column,),
                {r: e for r, e in figures.items() if r not in ("R0090", "R0200")},
            )


_OF_A_LIFE_LINE = ("best_estimate", "whole", "ceded", "margin")


def _by_options(statement: Statement, line: str, figures: Figures, without: str, with_options: str) -> None:
    whole = [float(figures[row].value or 0) if row in figures else 0.0 for row in ("R0030", "R0080")]  # type: ignore[arg-type]
    keys = [f"filing.options.{line}.{name}" for name in ("best_estimate", "ceded")]
    part = [statement.amount(key) for key in keys]
    if statement[keys[0]] is None and whole[0]:
        statement.ask(f"S.12.01.R0030.{with_options}", keys[0], "Enter 0 if no contract has any.")
        return
    if statement[keys[1]] is None and whole[1] and part[0]:
        if part[0] != whole[0]:
            statement.ask(f"S.12.01.R0080.{with_options}", keys[1], "The line has recoverables.")
            return
        part[1] = whole[1]
    for column, (gross, ceded) in ((without, (whole[0] - part[0], whole[1] - part[1])), (with_options, part)):
        if gross or ceded or (column == without and not any(part)):
            rows = {"R0030": Entry(gross, keys[0]), "R0090": Entry(gross - ceded, keys[0])}
            _put(
                statement, "S.12.01", (column,), rows | ({"R0080": Entry(ceded, keys[1])} if whole[1] else {})
            )


def _key(line: str, figure: str) -> str:
    if figure == "margin":
        return f"risk_margin.line.{line}.margin"
    if figure.startswith(("accepted_", "gross_written")):
        return f"filing.line.{line}.{figure}"
    if figure.endswith("_last"):
        return f"{'health' if line in HEALTH_LINES else 'nonlife'}.{line}.{figure}"
    return f"provisions.{line if line.startswith('life.') else f'line.{line}'}.{figure}"


def _has_business(statement: Statement, line: str) -> bool:
    figures = ("premium", "claims", "whole", "ceded", "margin", "written_last", "gross_earned_last")
    return any(statement[_key(line, figure)] for figure in figures)


def _accepts(statement: Statement, line: str) -> bool:
    return not line.startswith("np_") and any(statement[_key(line, f"accepted_{name}")] for name in ACCEPTED)


def _figures(statement: Statement, lines: list[str], rows: Mapping[str, str]) -> Figures:
    """A row whose figures are all blank stays blank."""
    figures = {}
    for row, terms in rows.items():
        signs = {_key(n, t.lstrip("-")): -1 if t[0] == "-" else 1 for n in lines for t in terms.split()}
        if given := [key for key in signs if statement[key] is not None]:
            figures[row] = Entry(sum(signs[key] * statement.amount(key) for key in given), given[0])
    return figures


def _put(statement: Statement, template: str, columns: tuple[str, ...], figures: Figures) -> None:
    """Into its own column, and added to that of the total."""
    for row, (value, key, _) in figures.items():
        for code in (f"{template}.{row}.{column}" for column in columns):
            earlier = statement.entries.get(code, Entry(0.0, key))
            statement.put(code, earlier.value + value, earlier.key)  # type: ignore[operator]
