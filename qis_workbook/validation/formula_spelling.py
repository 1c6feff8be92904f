"""Whether a formula is still the one that was written, however a spreadsheet program respelled it."""

import re
from collections.abc import Mapping

from qis_workbook.engine.formulas import quoted
from qis_workbook.model.cells import Location
from qis_workbook.model.sparing import pattern

_TOKEN = pattern(
    r"""
    (?P<text>"(?:[^"]|"")*+"?)
    | (?P<sheet>'(?:[^']|'')++'|[\w.]++)!
    | (?P<stray>'(?:[^']|'')*+'?)  # taken whole, or each of its quotes would start a new search
    | (?P<number>(?>[0-9]+\.?[0-9]*|\.[0-9]+)(?:E[-+]?[0-9]++)?)(?![\w.])
    | (?P<truth>TRUE|FALSE)(?:\s*\(\s*\)|(?![\w.]))
    | (?:_xlfn\.|_xlws\.)*(?P<word>[\w.$]+)
    | (?P<sign><>|<=|>=|\S)
    """,
    re.VERBOSE | re.IGNORECASE,
)
_OWN_REFERENCE = pattern(
    r"""(?:"[^"]*")|(?:'(?P<sheet>[^']+)'!)?\b(?P<first>[A-Z]{1,3}\d+)(?::(?P<last>[A-Z]{1,3}\d+))?"""
)
# Some programs save a function under the name that Excel 2010 gave it.
_OLDER_NAMES = {"STDEV.S": "STDEV", "NORM.S.INV": "NORMSINV"}
# A study of one's own keeps its layout number when this program comes to spell a formula otherwise.
_CELL = r"(?:[^!(),]+!)?[A-Z]+\d+"
_RESPELLINGS = [
    (pattern(today), earlier)
    for today, earlier in (
        (rf"\bSUM\(({_CELL})\)", r"N(\1)"),
        (rf'\bTRIM\(({_CELL})\)<>""', r"ISTEXT(\1)"),
        (rf"\bTRIM\(({_CELL})\)", r"\1"),
        (rf'\bSUMPRODUCT\(\(({_CELL}:[A-Z]+\d+)=("[^"]*")\)\*1,', r"SUMIF(\1,\2,"),
        (r"<(.+?)-ABS\(\1\)\*1e-12", r"<\1"),
        (r"<\(([^<]+?)\)\*0\.999999999999\b", r"<\1"),
        (r"\*0\.999999999999\b", ""),
    )
]


def repointed(formula: str, sheet: str, new_sheet: str, places: Mapping[Location, Location]) -> str:
    """One of our own formulas, once its sheet has a new name and the cells that it names have new places."""

    def moved(match: re.Match[str]) -> str:
        if not match["first"]:
            return match[0]
        ends = [places[match["sheet"] or sheet, end] for end in match.group("first", "last") if end]
        prefix = "" if ends[0][0] == new_sheet else f"{quoted(ends[0][0])}!"
        return prefix + ":".join(address for _, address in ends)

    return _OWN_REFERENCE.sub(moved, formula)


def same_formula(found: str, expected: str, sheet: str | None = None) -> bool:
    """Given the name of the `sheet` that they stand on, a reference may also name it or leave it out."""
    if found == expected:
        return True
    theirs, ours = _tokens(found, sheet), _tokens(expected, sheet)
    # Ours bounds the length, so that no search below takes long.
    return theirs == ours or (
        len(theirs) <= len(ours) and _as_first_spelled(theirs) == _as_first_spelled(ours)
    )


def _as_first_spelled(tokens: list[str]) -> str:
    formula = "".join(tokens)
    for today, earlier in _RESPELLINGS:
        formula = today.sub(earlier, formula)
    return formula


def _tokens(formula: str, own_sheet: str | None) -> list[str]:
    own_prefix = f"{own_sheet}!".upper() if own_sheet else None
    tokens: list[str] = []
    for match in _TOKEN.finditer(formula.strip().removeprefix("=")):
        token = _plain(match)
        repeats_sheet = token.endswith("!") and tokens[-3::2] == [token, ":"]  # Tab!A1:Tab!B2
        if tokens[-2:] == [token, ":"] and token[0].isalpha() and token[-1].isdigit():  # A1:A1
            tokens.pop()
        elif token != own_prefix and not repeats_sheet:
            tokens.append(token)
    return tokens


def _plain(match: re.Match[str]) -> str:
    kind = str(match.lastgroup)
    token = match[kind]
    match kind:
        case "text":
            return token
        case "sheet":
            name = token[1:-1].replace("''", "'") if token.startswith("'") else token
            return f"{name.upper()}!"
        case "number":
            return f"{float(token):.15g}"  # Excel keeps fifteen digits
        case "word" if token.upper() in _OLDER_NAMES:
            return _OLDER_NAMES[token.upper()]
        case _:
            return token.upper().replace("$", "") or token
