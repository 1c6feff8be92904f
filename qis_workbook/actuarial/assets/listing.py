"""The list of assets as S.06.02, its derivatives as S.08.01, and the holdings of its funds as S.06.03."""

import re
from typing import Any

import numpy as np
import pandas as pd

from qis_workbook.actuarial.assets import cic
from qis_workbook.actuarial.assets.columns import ASSETS, DERIVATIVES, Template
from qis_workbook.actuarial.assets.look_through import fund_codes
from qis_workbook.actuarial.assets.portfolio import Portfolio
from qis_workbook.actuarial.assets.reading import TYPE_OF_CODE
from qis_workbook.actuarial.tables.listing import Listing, put_list
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.filing.facts import Facts
from qis_workbook.filing.rules.operations import is_isin
from qis_workbook.filing.values import member
from qis_workbook.findings import Place
from qis_workbook.model.statement import typed_code

Known = dict[str, "pd.Series[Any]"]
"""By column: the options of what the reader takes in plain words, and of what follows from the closing."""

_ID = "C0040"
_WITHOUT_ISSUER = "71|75|87|88|9."
_NOT_FOR = {
    "C0190": "71|75|95",
    "C0200": "71|75|9.",
    "C0210": _WITHOUT_ISSUER,
    "C0230": "71|75|9.",
    "C0235": "71|75|9.",
    "C0240": _WITHOUT_ISSUER,
    "C0250": _WITHOUT_ISSUER,
    "C0270": _WITHOUT_ISSUER,
    "C0280": "75|87|88|95",
    "C0310": "[125678].|9.",
    "C0360": "[3789].",
    "C0390": "[0349].|7[1235]",
}
"""A charge may need these columns, but EIOPA's rules want them empty for some CIC codes."""
_OPTIONS = {"yes": "1", "no": "2"}
_SIDES = {"bought": "1", "sold": "2", "delivers fixed": "3", "delivers floating": "5"}
_CATEGORY_OF_TYPE = {
    "government": "1",
    "bond": "2",
    "covered_bond": "2",
    "fund": "4",
    "securitisation": "6",
    "cash": "7",
    "deposit": "7",
    "loan": "8",
    "mortgage": "8",
    "property": "9",
    "equity": "3X",
}


def report(portfolio: Portfolio, unit: float, facts: Facts) -> None:
    frame, unit = portfolio.frame, portfolio.unit or unit
    own = frame[frame["fund"].isna() & (frame["kind"] != "reinsurance")]
    # Each position gets a number that is its own in the whole filing.
    own = own.assign(amount=own["booked"] * unit, number=[str(n) for n in range(1, len(own) + 1)])
    funds = [rows.frame for rows in portfolio.tables if "share" in rows.frame]
    for (table, is_derivative), held in own.groupby(["table", own["kind"] == "derivative"]):
        rows = portfolio.tables[int(str(table))]
        if is_derivative:
            _derivatives(portfolio, rows, held, unit, facts)
            continue
        codes, origins = _assets(rows, held.reset_index(drop=True), unit, facts)
        if funds:
            coded = held.reset_index(drop=True).assign(code=codes).dropna(subset="code")
            _look_through(pd.concat(funds, ignore_index=True), coded, portfolio.currency, facts, origins)


def _assets(
    rows: Rows, held: pd.DataFrame, unit: float, facts: Facts
) -> tuple["pd.Series[str]", list[Place]]:
    is_fund = held["kind"] == "fund"
    is_type2 = (held["value"] == held["booked"]) & (held["linked"] != "yes") & held["treatment"].isna()
    approach = pd.Series("1", held.index).where(held["is_looked_through"].astype(bool)).mask(is_type2, "4")
    known = {
        "C0090": _options(held["linked"], _OPTIONS).fillna("2"),
        "C0145": _options(held["long_term"], _OPTIONS),
        "C0270": held["country"],
        "C0280": held["currency"],
        "C0292": approach.mask(held["linked"] == "yes", "9").where(is_fund),
        "C0294": _options(held["rgla"], _OPTIONS),
        "C0300": _options(held["infrastructure"], {"no": "1", "eltif": "20"}),
        "C0310": _options(held["participation"], {"no": "1"}),
        "C0340": _steps(held).mask(is_fund | (held["kind"] == "equity")),
    }
    listed, origins = _read(ASSETS, rows, held, known, facts)
    own_unit = unit * rows.scale
    factors = _factors(listed, held, "C0170", own_unit)
    _scale(listed, factors, "C0140", "C0160", "C0180")
    _scale(listed, factors / own_unit, "C0370", decimals=8)  # a price is never in thousands
    listed["C0170"], listed["C0290"] = held["amount"].round(2), _texts(held["cic"])
    for code in _NOT_FOR.keys() & set(listed):
        listed[code] = listed[code].mask(held["cic"].astype(str).str[-2:].str.fullmatch(_NOT_FOR[code]))
    _put(ASSETS, listed, held, "C0001", ("C0121", "C0210", "C0250"), origins, facts)
    return listed[_ID], origins[0]


def _derivatives(portfolio: Portfolio, rows: Rows, held: pd.DataFrame, unit: float, facts: Facts) -> None:
    terms, held = portfolio.terms.loc[held.index].reset_index(drop=True), held.reset_index(drop=True)
    side = _options(terms["position"], _SIDES)
    known = {
        "C0080": _options(held["linked"], _OPTIONS).fillna("2"),
        "C0140": side.where(side.notna(), _options(terms["receives"], {"floating": "3", "fixed": "5"})),
        "C0310": _steps(held),
        "C0370": held["currency"],
    }
    listed, origins = _read(DERIVATIVES, rows, held, known, facts)
    own_unit, is_foreign = unit * rows.scale, ~held["currency"].isin(["", portfolio.currency])
    _scale(listed, _factors(listed, held, "C0240", own_unit), "C0150", "C0160", "C0190", "C0200", "C0210")
    _scale(listed, own_unit, "C0131")
    if "C0131" in listed:  # it is filed in the contract's currency, which one that came converted has lost
        came_converted = np.isclose(listed["C0131"], terms["notional"] * unit)
        listed["C0131"] = listed["C0131"].mask(is_foreign & came_converted)
    listed["C0240"], listed["C0380"] = held["amount"].round(2), _texts(held["cic"])
    if "C0090" in listed:
        listed["C0090"] = listed["C0090"].map(_typed_asset, na_action="ignore")
    if "C0290" in listed:  # a rating is filed only with its agency
        listed["C0290"] = listed["C0290"].where(listed["C0300"].notna()) if "C0300" in listed else None
    listed["currency of C0131"] = _texts(held["currency"]).where(is_foreign)
    _put(DERIVATIVES, listed, held, "C0440", ("C0270", "C0340"), origins, facts)


def _is_of(template: Template, rows: Rows) -> bool:
    return any(rows.layout is layout for layout in (template.positions, template.details))


def _read(
    template: Template, rows: Rows, held: pd.DataFrame, known: Known, facts: Facts
) -> tuple[pd.DataFrame, list[list[Place]]]:
    """The columns of the template's two tables side by side, and where each table's rows come from."""
    plain = {
        column.name: code
        for column in template.positions.columns
        for code in column.aliases
        if re.fullmatch(r"C\d{4}", code)
    }
    its = template if _is_of(template, rows) else ASSETS
    texts = {code: _texts(cells).tolist() for code, cells in known.items()}
    first = Listing(facts, template.name, rows.held_in, its.positions, held["line"], plain, its is template)
    listed, origins = first.read(texts), [first.origins, first.origins]
    if rows.held_in is not rows.source:
        second = Listing(facts, template.name, rows.source, its.details, held["row"], plain, its is template)
        own = facts.module.templates[template.name].tables[1].columns
        listed = listed.assign(
            **{str(code): cells for code, cells in second.read(texts).items() if code in own}
        )
        origins[1] = second.origins
    listed[_ID] = first.required(listed, _ID).map(_typed_asset, na_action="ignore")
    return listed, origins


def _put(
    template: Template,
    listed: pd.DataFrame,
    held: pd.DataFrame,
    line: str,
    of_firms: tuple[str, ...],
    origins: list[list[Place]],
    facts: Facts,
) -> None:
    for code in set(of_firms) & set(listed):
        listed[code] = listed[code].map(typed_code, na_action="ignore")
    listed[line] = (
        listed[line].where(listed[line].notna(), held["number"]) if line in listed else held["number"]
    )
    for table, places in zip(facts.module.templates[template.name].tables, origins, strict=True):
        put_list(facts, table, listed.dropna(subset=_ID), places)


def _options(cells: "pd.Series[Any]", options: dict[Any, str]) -> "pd.Series[Any]":
    return cells.astype(object).map(options).astype(object)


def _steps(held: pd.DataFrame) -> "pd.Series[Any]":
    return _options(held["step"], {float(step): str(step) for step in range(7)})


def _texts(cells: "pd.Series[Any]") -> "pd.Series[Any]":
    return pd.Series(
        [each if each and isinstance(each, str) else None for each in cells], cells.index, object
    )


def _factors(listed: pd.DataFrame, held: pd.DataFrame, value: str, unit: float) -> "pd.Series[float]":
    """What took each row's value to whole units of the reporting currency takes its other amounts there."""
    given = listed[value].astype(float).fillna(0)
    return (held["amount"] / given).where(given != 0, unit)


def _scale(listed: pd.DataFrame, by: "pd.Series[float] | float", *codes: str, decimals: int = 2) -> None:
    for code in set(codes) & set(listed):
        listed[code] = (listed[code].astype(float) * by).round(decimals)


def _typed_asset(code: str) -> str:
    """A bare code is an ISIN if its check digit says so, and otherwise the firm's own."""
    if TYPE_OF_CODE.match(code):
        return code
    is_shaped = re.fullmatch(r"[A-Z]{2}[A-Z0-9]{9}\d", code.upper())
    return f"ISIN/{code.upper()}" if is_shaped and is_isin(code.upper()) else f"CAU/INST/{code}"


def _look_through(
    holdings: pd.DataFrame, held: pd.DataFrame, home: str | None, facts: Facts, origins: list[Place]
) -> None:
    """Down to what is no fund, or a fund whose holdings are not known."""
    funds, known = pd.Index(holdings["fund"].unique()), holdings["share"].groupby(holdings["fund"]).sum()
    level = held[held["kind"] == "fund"].assign(at=lambda funds: funds.index)
    level, leaves = level[fund_codes(level, funds).notna()], []
    for _ in range(len(funds) + 1):
        inner = fund_codes(level, funds)
        leaves.append(level.assign(amount=level["amount"] * (1 - inner.map(known).astype(float).fillna(0))))
        level = (
            level[["code", "at", "amount"]]
            .assign(fund=inner)
            .dropna(subset="fund")
            .merge(holdings, on="fund")
        )
        if level.empty:
            break
        level["amount"] *= level["share"]
    parts = pd.concat(
        [
            each[["code", "at", "amount", "cic", "kind", "country", "currency"]].astype(object)
            for each in leaves
        ]
    )
    parts["C0030"] = [_category(code, kind) for code, kind in zip(parts["cic"], parts["kind"], strict=True)]
    parts["C0040"] = parts["country"].mask(parts["C0030"].isin(["8", "9"]), "")
    parts["C0050"] = parts["currency"].isin(["", home]).map({True: "1", False: "2"})
    sums = parts.groupby(["code", "C0030", "C0040", "C0050"]).agg(C0060=("amount", "sum"), at=("at", "min"))
    sums = sums.reset_index().rename(columns={"code": "C0010"}).set_index("at")
    sums["C0060"] = sums["C0060"].astype(float).round(2)
    sums = sums[sums["C0060"] != 0]
    (table,) = facts.module.templates["S.06.03"].tables
    for code in ("C0030", "C0040", "C0050"):
        choices = table.points["", code].choices
        sums[code] = [member(facts.module.taxonomy, choices, text) for text in sums[code]]
    put_list(facts, table, sums.assign(C0100=[str(n + 1) for n in range(len(sums))]), origins)


def _category(code: str, kind: str) -> str:
    """That of the CIC code. Equity without a country of listing counts as unlisted, as it does in the SCR."""
    if not code:
        return _CATEGORY_OF_TYPE.get(kind, "0")
    return code[-2] if code[-2] != "3" else "3X" if code[:-2] in ("", *cic.NOT_LISTED) else "3L"
