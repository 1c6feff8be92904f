"""The templates by line of business: S.17.01, S.12.01, and the premiums of S.05.01.

In the tables here a row is a sum of a line's figures, of which one with a minus is taken off.
"""

from collections.abc import Iterable, Mapping

from qis_workbook.authoring import Statement
from qis_workbook.studies.solvency2.filing.sheet import ACCEPTED
from qis_workbook.studies.solvency2.lines import LIFE_LINES, LINES, module_of
from qis_workbook.studies.solvency2.templates import in_sequence

Figures = dict[str, tuple[float, str]]
"""One column of a template: by row, an amount and the key of the first cell behind it."""

IN_TEMPLATES = [
    *(name for name in LINES if not name.startswith("np_")),
    *(f"np_{name}" for name in ("health", "casualty", "marine", "property")),
]
_MARGIN_DEDUCTED = "provisions deducted -gross -margin"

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
    "R0320": "provisions",
    "R0330": "ceded",
    "R0340": "provisions -ceded",
    "R0500": "future_profits",
}
_TRANSITIONAL = {
    "S.17.01": {"R0300": "-deducted", "R0310": _MARGIN_DEDUCTED},
    "S.12.01": {"R0130": _MARGIN_DEDUCTED},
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

_S_12_01 = {"R0010": "whole", "R0100": "margin", "R0200": "provisions", "R0210": "provisions -ceded"}
_BEST_ESTIMATE = {"R0030": "best_estimate", "R0080": "ceded", "R0090": "best_estimate -ceded"}
_ACCEPTED_LIFE = {"C0110": "accepted_with_profit", "C0120": "accepted_linked", "C0130": "accepted_other"}
_OF_ACCEPTED_LIFE = ("R0010", "R0030", "R0080", "R0100", "R0210")
LIFE_COLUMNS = {
    "C0020": ["with_profit"],
    "C0030": ["linked"],
    "C0060": ["other"],
    "C0090": ["annuities"],
    "C0100": list(_ACCEPTED_LIFE.values()),
    **{column: [name] for column, name in _ACCEPTED_LIFE.items()},
    "C0150": [name for name, line in LIFE_LINES.items() if line.segment != "health_slt"],
    "C0160": ["health", "health_with_profit"],
    "C0190": ["health_annuities"],
    "C0200": ["accepted_health"],
    "C0210": [name for name, line in LIFE_LINES.items() if line.segment == "health_slt"],
}
_BY_OPTIONS = {"C0030": ("C0040", "C0050"), "C0060": ("C0070", "C0080"), "C0160": ("C0170", "C0180")}
"""The best estimate of these columns is shown without and with options or guarantees."""
_PROFITS = "capital.reconciliation.future_profits.nonlife"
_BEFORE_DEFAULT = "the recoverables before expected default"


def nonlife_provisions(statement: Statement) -> None:
    lines, columns = _nonlife_lines(statement), in_sequence("C0020", *IN_TEMPLATES)
    proportional = [line for line in lines if not line.startswith("np_")]
    accepting = [
        line for line in proportional if any(statement[key_of(line, f"accepted_{n}")] for n in ACCEPTED)
    ]
    is_divided = accepting or statement["filing.accepts"] == "no"
    if proportional and not is_divided:
        why = "Answer no, or enter what is accepted in each line."
        for code in ("S.17.01.R0170.C0180", "S.05.01.R0110.C0200")[: 1 + _has_premiums(statement)]:
            statement.ask(code, "filing.accepts", why)
    for line in lines:
        rows = _S_17_01 | _transitional(statement, "S.17.01")
        rows |= _NON_PROPORTIONAL if line not in proportional else _PROPORTIONAL if is_divided else {}
        if line in accepting and statement[key_of(line, "whole")]:
            del rows["R0020"]
            statement.ask(f"S.17.01.R0030.{columns[line]}", None, "The sheets do not say what is accepted.")
        _add(statement, "S.17.01", (columns[line], "C0180"), _figures(statement, [line], rows))
    # The total of the expected profits is one fact with that of S.23.01.
    statement.drop("S.17.01.R0500.C0180")
    profits = [key_of(line, "future_profits") for line in lines]
    if lines and statement[_PROFITS] and all(statement[key] is None for key in profits):
        why = "The annual template divides the expected profits of V.5 between the lines. Give each its part."
        statement.ask(f"S.17.01.R0500.{columns[lines[0]]}", profits[0], why)
    if statement["provisions.line.total.ceded"]:
        statement.lacks(_BEFORE_DEFAULT, "S.17.01.R0100.C0180", "S.17.01.R0200.C0180")
    statement.lacks("the cash flows", "S.17.01.R0370.C0180", "S.17.01.R0410.C0180")


def premiums(statement: Statement) -> None:
    is_divided = "S.05.01.R0110.C0200" not in statement.questions
    for line in _nonlife_lines(statement) if _has_premiums(statement) else ():
        column = in_sequence("C0010", *IN_TEMPLATES)[line]
        gross = _NON_PROPORTIONAL_PREMIUMS if line.startswith("np_") else _PROPORTIONAL_PREMIUMS
        if (
            statement[key := key_of(line, "gross_written")] is None
            and statement[key_of(line, "written_last")]
        ):
            statement.ask(f"S.05.01.R0140.{column}", key, "Other lines have their gross written premiums.")
        else:
            figures = _figures(statement, [line], _S_05_01 | (gross if is_divided else {}))
            _add(statement, "S.05.01", (column, "C0200"), figures)
    if statement.codes("S.17.01"):
        statement.lacks("the non-life claims", "S.05.01.R0400.C0200")
        statement.lacks("the non-life expenses", "S.05.01.R0550.C0200")
    if statement.codes("S.12.01"):
        statement.lacks("the life business", "S.05.01.R1500.C0300", "S.05.01.R1700.C0300")


def _has_premiums(statement: Statement) -> bool:
    """The template runs from the start of the financial year, and the sheets over twelve months."""
    is_given = any(statement[key_of(line, "gross_written")] is not None for line in LINES)
    return is_given and statement["general.date"] == statement["filing.year_end"]


def life_provisions(statement: Statement) -> None:
    deducted = {"R0120": "-deducted"} if statement["provisions.transitional"] else {}
    for column, names in LIFE_COLUMNS.items():
        lines = [f"life.{name}" for name in names]
        if not any(statement[key_of(line, name)] for line in lines for name in ("gross", "ceded", "margin")):
            continue
        figures = _figures(statement, lines, _S_12_01 | _transitional(statement, "S.12.01"))
        best_estimate = _figures(statement, lines, _BEST_ESTIMATE | deducted)
        best_estimate.setdefault("R0030", (0, key_of(lines[0], "best_estimate")))  # beside a risk margin
        if column in _BY_OPTIONS:
            _by_options(statement, names[0], best_estimate, *_BY_OPTIONS[column])
        else:
            figures |= best_estimate
        if column in _ACCEPTED_LIFE:
            figures = {row: figures[row] for row in _OF_ACCEPTED_LIFE if row in figures}
        _add(statement, "S.12.01", [column], figures)
    if statement["provisions.life.total.ceded"]:
        statement.lacks(_BEFORE_DEFAULT, "S.12.01.R0040.C0150", "S.12.01.R0040.C0210")
    statement.lacks("the cash flows", "S.12.01.R0230.C0150", "S.12.01.R0230.C0210")


def _by_options(statement: Statement, line: str, figures: Figures, without: str, with_options: str) -> None:
    gross, ceded, deducted = (figures.get(row, (0, ""))[0] for row in ("R0030", "R0080", "R0120"))
    gross_key, ceded_key = (f"filing.options.{line}.{name}" for name in ("best_estimate", "ceded"))
    if gross and statement[gross_key] is None:
        statement.ask(f"S.12.01.R0030.{with_options}", gross_key, "Enter 0 if no contract has options.")
        return
    share = statement.amount(gross_key) / gross if gross else 0
    if ceded and share not in (0, 1) and statement[ceded_key] is None:
        statement.ask(f"S.12.01.R0080.{with_options}", ceded_key, "The line has recoverables.")
        return
    part = {"R0030": share * gross, "R0120": share * deducted}
    part["R0080"] = share * ceded if statement[ceded_key] is None else statement.amount(ceded_key)
    part["R0090"] = part["R0030"] - part["R0080"]
    rest = {row: amount - part[row] for row, (amount, _) in figures.items()}
    for column, amounts in ((without, rest), (with_options, part)):
        if any(amounts.values()) or (column == without and not any(part.values())):
            _add(statement, "S.12.01", [column], {row: (amounts[row], gross_key) for row in figures})


def _transitional(statement: Statement, template: str) -> dict[str, str]:
    return _TRANSITIONAL[template] if statement["provisions.transitional"] else {}


def key_of(line: str, figure: str) -> str:
    if figure in ("margin", "deducted", "provisions"):
        return f"risk_margin.line.{line}.{figure}"
    if figure.startswith(("accepted_", "gross_written", "future_profits")):
        return f"filing.line.{line}.{figure}"
    if figure.endswith("_last"):
        return f"{module_of(line)}.{figure}"
    return f"provisions.{line if line.startswith('life.') else f'line.{line}'}.{figure}"


def _nonlife_lines(statement: Statement) -> list[str]:
    figures = ("premium", "claims", "whole", "ceded", "margin", "written_last", "gross_earned_last")
    return [line for line in IN_TEMPLATES if any(statement[key_of(line, figure)] for figure in figures)]


def _figures(statement: Statement, lines: list[str], rows: Mapping[str, str]) -> Figures:
    """A row whose figures are all blank stays blank."""
    figures = {}
    for row, terms in rows.items():
        signs = {key_of(n, t.lstrip("-")): -1 if t[0] == "-" else 1 for n in lines for t in terms.split()}
        if given := [key for key in signs if statement[key] is not None]:
            figures[row] = sum(signs[key] * statement.amount(key) for key in given), given[0]
    return figures


def _add(statement: Statement, template: str, columns: Iterable[str], figures: Figures) -> None:
    for column in columns:
        for row, (amount, key) in figures.items():
            statement.add(f"{template}.{row}.{column}", amount, key)
