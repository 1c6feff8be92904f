"""What only a closing gives: its cash flows (S.13.01, S.18.01), its triangles (S.19.01) and S.22."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from qis_workbook.authoring import Entry, Statement
from qis_workbook.authoring.deriving import UsageError
from qis_workbook.studies.solvency2.filing.business import IN_TEMPLATES, LIFE_COLUMNS, key_of
from qis_workbook.studies.solvency2.filing.sheet import ORIGINS
from qis_workbook.studies.solvency2.lines import LIFE_LINES, LINES
from qis_workbook.studies.solvency2.templates import in_sequence

_NUMBERS = dict(zip(IN_TEMPLATES, (*range(1, 13), 25, 26, 27, 28), strict=True))
"""Of the lines of business, in Annex I."""
_LAST_YEARS = {"S.18.01": [*range(1, 31), np.inf], "S.13.01": [*range(1, 31), 40, 50, np.inf]}
_SIGNS = {"benefits": 1, "expenses": 1, "premiums": -1, "other": -1}
_NONLIFE_COLUMNS = {"premium": 10, "claims": 50}
"""The first of four, in the order of `_SIGNS`."""
_LIFE_FLOWS = {
    10: ["with_profit"],
    50: ["linked"],
    90: ["other"],
    130: ["annuities", "health_annuities"],
    170: ["accepted_with_profit", "accepted_linked", "accepted_other"],
    210: ["health", "health_with_profit"],
    250: ["accepted_health"],
}
_LIFE_OFFSETS = {
    "guaranteed": 1,
    "discretionary": 5,
    "expenses": 10,
    "premiums": 20,
    "other": 30,
    "ceded": 35,
}
_PAID = {"gross": (100, 10, 170), "net": (500, 1200, 1360)}
"""The row of prior years, the column of the first year of development, and that of the current year."""
_ADJUSTED = {
    "nonlife": ("S.17.01", "R0480", "R0490", "2"),
    "life": ("S.12.01", "R0330", "R0340", "1"),
}
"""The rows of the best estimate with the adjustment and of the provisions without it, and S.22.06's line."""
_YEARS, _PUBLIC_YEARS = 15, 10
_IMPACTS = {
    "C0030": ("C0020", "C0010"),
    "C0050": ("C0040", "C0020"),
    "C0070": ("C0060", "C0040"),
    "C0090": ("C0080", "C0060"),
    "C0100": ("C0080", "C0010"),
}
"""The columns of S.22.01 that are differences of two others."""


def projections(statement: Statement, closed: Any) -> None:
    flows: pd.DataFrame = closed.cash_flows
    flows = flows[flows["side"] == "provisions"]
    # A loading is an expense. Claims are benefits, unless their table says otherwise.
    said = flows["flow"].mask((flows["flow"] == "") & (flows["provision"] == "claims"), "benefits")
    flows = flows.assign(flow=said.mask(flows["part"] == "expenses", "expenses"), line=_lines(flows))
    _nonlife(statement, flows[flows["line"].isin(LINES) & ~flows["segment"].str.startswith("life.")])
    _life(statement, flows[flows["segment"].str.startswith("life.")])
    _triangles(statement, closed.triangles)
    try:
        _measures(statement, closed.measures)
    except UsageError:
        return  # typed figures cannot be valued again, so the firm owes these templates
    _adjusted(statement, flows[(flows["basis"] == "gross") & (flows["rate"] != flows["basic_rate"])])


def _lines(table: pd.DataFrame) -> "pd.Series[str]":
    return table["segment"].astype(str).str.partition(".")[2] if len(table) else table["segment"]


def _nonlife(statement: Statement, flows: pd.DataFrame) -> None:
    """A provision is shown only if each of the lines that are included has all of it as cash flows."""
    lines, gross = sorted(set(flows["line"]), key=_NUMBERS.__getitem__), flows[flows["basis"] == "gross"]
    is_whole = True
    for provision, first in _NONLIFE_COLUMNS.items():
        own = gross[gross["provision"] == provision]
        typed = [n for n in set(lines) - set(own["line"]) if statement[f"provisions.line.{n}.{provision}"]]
        if typed or (own["flow"] == "").any() or (gross["provision"] == "combined").any():
            statement.lacks(f"the {provision} provisions", f"S.18.01.R0010.C{first:04}")
            is_whole = False
            continue
        for number, (flow, sign) in enumerate(_SIGNS.items()):
            _by_year(statement, "S.18.01", first + 10 * number, own[own["flow"] == flow], sign)
    if statement.codes("S.18.01"):
        statement.put("S.18.01.R1000.C1000", ",".join(str(_NUMBERS[line]) for line in lines))
        typed = [
            n for n in set(lines) - set(_ceded(flows)["line"]) if statement[f"provisions.line.{n}.ceded"]
        ]
        if is_whole and not typed:
            _by_year(statement, "S.18.01", 90, _ceded(flows))
        else:
            statement.lacks("the recoverables", "S.18.01.R0010.C0090")


def _life(statement: Statement, flows: pd.DataFrame) -> None:
    """The template is for all life business, and shows benefits, expenses and premiums apart."""
    gross, ceded = flows[flows["basis"] == "gross"], _ceded(flows)
    for figure, given in (("best_estimate", gross), ("ceded", ceded)):
        if any(statement[f"provisions.life.{n}.{figure}"] for n in LIFE_LINES.keys() - set(given["line"])):
            return
    benefits = gross["provision"].where(gross["provision"] == "discretionary", "guaranteed")
    is_mixed = (gross["provision"] == "total") & gross["line"].isin(
        [name for name, line in LIFE_LINES.items() if line.shares_profits]
    )
    if gross.empty or (gross["flow"] == "").any() or (is_mixed & (gross["flow"] == "benefits")).any():
        return
    parts = pd.concat(
        [
            gross.assign(flow=gross["flow"].mask(gross["flow"] == "benefits", benefits)),
            ceded.assign(flow="ceded"),
        ]
    )
    for first, lines in _LIFE_FLOWS.items():
        for flow, offset in _LIFE_OFFSETS.items():
            own = parts[parts["line"].isin(lines) & (parts["flow"] == flow)]
            _by_year(statement, "S.13.01", first + offset, own, _SIGNS.get(flow, 1))
    _by_year(statement, "S.13.01", 290, ceded)


def _ceded(flows: pd.DataFrame) -> pd.DataFrame:
    """Gross less net, where there is reinsurance."""
    kinds, is_net = pd.MultiIndex.from_frame(flows[["segment", "provision"]]), flows["basis"] == "net"
    return flows.assign(amount=flows["amount"].mask(is_net, -flows["amount"]))[kinds.isin(kinds[is_net])]


def _by_year(statement: Statement, template: str, column: int, flows: pd.DataFrame, sign: int = 1) -> None:
    rows = np.searchsorted(_LAST_YEARS[template], flows["time"].to_numpy(float).round(9)) + 1
    for row, amount in flows["amount"].groupby(rows).sum().items():
        statement.put(f"{template}.R{10 * int(str(row)):04}.C{column:04}", sign * float(amount))


def _triangles(statement: Statement, triangles: pd.DataFrame) -> None:
    day, basis = statement["general.date"], ORIGINS.get(str(statement["filing.origins"]))
    triangles = triangles.assign(line=_lines(triangles))
    paid = {
        (str(line), str(side)): increments
        for (line, side), cells in triangles[triangles["line"].isin(LINES)].groupby(["line", "basis"])
        if isinstance(day, date) and (increments := _increments(cells, day.year)) is not None
    }
    if paid and basis is None:
        statement.ask("S.19.01.R0250.C0010", "filing.origins", "Say what the triangles' origins are.")
    if not paid or basis is None:
        return
    for (line, side), increments in paid.items():
        keys = {"Z0010": str(_NUMBERS[line]), "Z0020": basis}
        statement.repeated += [
            (code, Entry(n, None, keys)) for code, n in _paid(increments, side, _YEARS).items()
        ]
    statement.lacks("the best estimates and the reported claims of each year", "S.19.01.R0260.C0360")
    if absent := [n for n in LINES if statement[f"provisions.line.{n}.claims"] and (n, "gross") not in paid]:
        statement.lacks(f"any other material line ({', '.join(absent)})", "S.19.01.R0260.C0360")
        return
    whole = (
        pd.concat([each for (_, side), each in paid.items() if side == "gross"]).groupby(level=[0, 1]).sum()
    )
    for code, amount in _paid(whole, "gross", _PUBLIC_YEARS).items():
        statement.published[code] = Entry(amount, None, {"Z0020": basis})


def _increments(cells: pd.DataFrame, year: int) -> "pd.Series[float] | None":
    """By age of the origin and year of development. None, unless it is a whole triangle of years."""
    if cells[["origin_year", "paid"]].isna().any(axis=None) or (cells["months"] % 12).any():
        return None
    if cells.groupby(["table", "currency", "origin_year"])["origin"].nunique().max() > 1:
        return None
    parts = []
    for _, own in cells.sort_values("months").groupby(["table", "currency", "origin_year"]):
        age, years = year - int(own["origin_year"].iloc[0]), (own["months"] // 12 - 1).astype(int).tolist()
        if years != list(range(age + 1)):
            return None
        parts.append(pd.Series(np.diff(own["paid"], prepend=0), pd.MultiIndex.from_product([[age], years])))
    return pd.Series(pd.concat(parts).groupby(level=[0, 1]).sum())


def _paid(increments: "pd.Series[float]", side: str, shown: int) -> Mapping[str, float]:
    """Older origins share one row, which has only what was paid for them this year."""
    prior, first, current = _PAID[side]
    cells: dict[tuple[int, int], float] = {}
    for (age, year), amount in zip(increments.index.tolist(), increments, strict=True):
        row = prior + 10 * (_YEARS - age) if age < shown else prior
        columns = [first + 10 * min(year, shown), current + 10] if age < shown or year == age else []
        for column in columns + [current] * (year == age):
            for each in (row, prior + 160) if column >= current else (row,):
                cells[each, column] = cells.get((each, column), 0) + amount
    return {f"S.19.01.R{row:04}.C{column:04}": amount for (row, column), amount in cells.items()}


def _measures(statement: Statement, table: pd.DataFrame | None) -> None:
    if table is None or statement["filing.other_measures"] != "no":
        return
    figures = table.drop(columns="label").astype(float)
    for row, funds, needed in (("R0120", "R0050", "R0090"), ("R0130", "R0100", "R0110")):
        ratios = figures.loc[funds] / figures.loc[needed]
        for impact, (after, before) in _IMPACTS.items():
            ratios[impact] = ratios[after] - ratios[before]
        figures.loc[row] = ratios
    for column, amounts in figures.items():
        for code, amount in amounts.dropna().items():
            statement.put(f"S.22.01.{code}.{column}", float(amount))


def _adjusted(statement: Statement, flows: pd.DataFrame) -> None:
    """The risk margin is the same without the volatility adjustment (Art. 38), and so is what is linked."""
    flows = flows.assign(basic_rate=flows["basic_rate"].mask(flows["linked"], flows["rate"]))
    flows = flows.assign(
        **{name: flows["amount"] * (1 + flows[name]) ** -flows["time"] for name in ("rate", "basic_rate")}
    )
    columns = {
        "nonlife": {code: [n] for n, code in in_sequence("C0020", *IN_TEMPLATES).items()}
        | {"C0180": IN_TEMPLATES},
        "life": {code: lines for code, lines in LIFE_COLUMNS.items() if not "C0110" <= code <= "C0140"},
    }
    is_life = flows["segment"].astype(str).str.startswith("life.")
    for business, own in flows.groupby(is_life.map({True: "life", False: "nonlife"})):
        template, subject, without, option = _ADJUSTED[str(business)]
        for column, lines in columns[str(business)].items():
            names = [f"life.{line}" if business == "life" else line for line in lines]
            whole = statement.amount(
                *(key_of(name, figure) for name in names for figure in ("gross", "margin"))
            )
            if whole:
                adjusted, basic = own.loc[own["line"].isin(lines), ["rate", "basic_rate"]].sum()
                statement.put(f"{template}.{subject}.{column}", float(adjusted))
                statement.put(f"{template}.{without}.{column}", float(whole - adjusted + basic))
        values, keys = own["rate"].groupby(own["currency"]).sum(), {"Z0010": option}
        statement.repeated.append(("S.22.06.R0020.C0030", Entry(float(values.sum()), None, keys)))
        for currency, amount in values.items():
            is_home = currency in ("", statement["general.currency"])
            entry = Entry(float(amount), None, keys if is_home else {**keys, "R0010": str(currency)})
            statement.repeated.append((f"S.22.06.R0020.{'C0040' if is_home else 'C0050'}", entry))
        statement.lacks("the countries", "S.22.06.R0030.C0030")
