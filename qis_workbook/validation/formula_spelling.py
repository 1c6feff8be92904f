"""Whether a formula is still the one that was written, however a spreadsheet program respelled it."""

import re

_TOKEN = re.compile(
    r"""
    (?P<text>"(?:[^"]|"")*")
    | (?P<sheet>'(?:[^']|'')+'|[\w.]+)!
    | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:E[-+]?[0-9]+)?)(?![\w.])
    | (?P<truth>TRUE|FALSE)(?:\s*\(\s*\)|(?![\w.]))
    | (?:_xlfn\.|_xlws\.)*(?P<word>[\w.$]+)
    | (?P<sign><>|<=|>=|\S)
    """,
    re.VERBOSE | re.IGNORECASE,
)


def same_formula(found: str, expected: str, sheet: str | None = None) -> bool:
    """Given the name of the `sheet` that they stand on, a reference may also name it or leave it out."""
    return found == expected or _tokens(found, sheet) == _tokens(expected, sheet)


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
        case _:
            return token.upper().replace("$", "") or token
