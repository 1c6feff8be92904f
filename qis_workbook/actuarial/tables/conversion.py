"""Brings the amounts of a table into one currency."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import pandas as pd

from qis_workbook.actuarial.tables.categories import recoded
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.spelling.currencies import meanings
from qis_workbook.wording import listed


def convert(
    rows: Rows, home: str | None, rates: Mapping[str, float], usual: str | None, is_converted: bool
) -> str | None:
    """Convert every amount into `home` at `rates`. Returns the currency that they are then in, if known.

    An amount is in the currency of its own sign, or of another in its row, or of the column `currency`, or
    else in the `usual` one. That column is left with each row's, for the choice of its curve.
    """
    frame = rows.frame
    has_column = rows.has("currency") or bool(frame["currency"].notna().any())  # or one of a joined table
    if not (has_column or rows.signs) and usual in (None, home):
        _keep(frame, _throughout(home or "", frame.index, _categories([home])))
        return home
    known, (places, texts) = {*rates, home or "", usual or ""}, rows.texts("currency")
    spelt = {*texts, *(sign for signs in rows.signs.values() for sign in signs.dropna().unique())}
    codes = {text: _code(text, known | spelt) for text in spelt}
    every = _categories([home, usual, *codes.values()])
    stated = pd.Series(pd.Categorical([codes[text] for text in texts], dtype=every)[places], frame.index)
    signed = {column: _by_sign(signs, stated, codes) for column, signs in rows.signs.items()}
    of_row = _throughout("", frame.index, every)
    for currencies in (*signed.values(), *([] if is_converted else [stated])):
        of_row = of_row.where(of_row != "", currencies)
    named = {each for column in (of_row, *signed.values()) for each in column.unique()} - {""}

    if home is None and len(named) == 1:
        (home,) = named
    usual = usual or home or ""
    if (of_row == "").any() and named and not (home in known and named == {home}) and not is_converted:
        if (stated != "").any() and named != {home}:
            rows.refuse(of_row == "", "currency", "Other rows name their currency. Name it here too.")
        elif usual:
            rows.note(f"amounts that name no currency are taken to be in {usual}.")
    of_row = of_row.where(of_row != "", usual)
    _keep(frame, own := stated.where(stated != "", of_row))

    by_column = {
        column: signed[column].where(signed[column] != "", of_row) if column in signed else of_row
        for column in rows.amounts
        if column not in rows.converted
    }
    by_column |= {column: own for column in rows.unconverted if column not in signed}
    _apply(rows, by_column, home, rates, may_be_converted=has_column and not (signed or is_converted))
    return home if home and _is_code(home) else None


def _is_code(text: str) -> bool:
    return len(text) == 3 and text.isascii() and text.isalpha()


def _keep(frame: pd.DataFrame, currencies: "pd.Series[str]") -> None:
    """The column has categories only if it was read so."""
    frame["currency"] = currencies if frame["currency"].dtype == "category" else currencies.astype(object)


def _categories(currencies: Iterable[str | None]) -> pd.CategoricalDtype:
    """Columns that have the same categories are compared and merged quickly."""
    return pd.CategoricalDtype(pd.Index(sorted({"", *filter(None, currencies)}), dtype="object"))


def _throughout(currency: str, index: pd.Index, every: pd.CategoricalDtype) -> "pd.Series[str]":
    return pd.Series(pd.Categorical([currency], dtype=every).repeat(len(index)), index)


def _code(text: str, known: Collection[str]) -> str:
    """A sign such as `$` stays as it is, unless just one of the known currencies has it."""
    possible = meanings("EUR" if text.upper() == "EURO" else text)
    likely = [each for each in possible if len(possible) == 1 or each in known]
    return likely[0] if len(likely) == 1 else text.upper()


def _by_sign(signs: "pd.Series[str]", stated: "pd.Series[str]", codes: Mapping[str, str]) -> "pd.Series[str]":
    """`$` in a row of CAD is Canadian."""
    signs = recoded(signs.reindex(stated.index), str)
    currencies: pd.Series[Any] = recoded(signs, codes.get).cat.set_categories(stated.cat.categories)
    for sign in filter(None, signs.unique()):
        currencies = currencies.mask((signs == sign) & stated.isin(meanings(sign)), stated)
    return currencies


def _apply(
    rows: Rows,
    currencies: Mapping[str, "pd.Series[str]"],
    home: str | None,
    rates: Mapping[str, float],
    may_be_converted: bool,
) -> None:
    frame, first_seen = rows.frame, dict[str, tuple[int, str]]()
    for column, each in currencies.items():
        for row, currency in each[frame[column].notna() & (each != "")].drop_duplicates().items():
            first_seen.setdefault(currency, (row, column))  # type: ignore[arg-type]
    foreign = [currency for currency in first_seen if currency != home]
    otherwise = " If the amounts are converted already, pass --converted." if may_be_converted else ""
    if home is None and len(foreign) > 1:
        message = (
            f"This is a second currency: the table has {listed(list(map(quoted, foreign)))}. Give "
            f"--exchange-rates, and the reporting currency by --base or --currency.{otherwise}"
        )
        row, column = first_seen[foreign[1]]
        rows.fail(row, "currency" if may_be_converted else column, message)
    if home is None or not foreign:
        rows.settle()
        return
    for currency in foreign:
        if currency not in rates:
            remedy = "Give it in --exchange-rates." if _is_code(currency) else "Write its code, such as USD."
            message = f"There is no exchange rate from {quoted(currency)} to {home}. {remedy}{otherwise}"
            row, column = first_seen[currency]
            rows.refuse_row(row, "currency" if may_be_converted else column, message, "input.currency")
    rows.settle()
    for column, each in currencies.items():
        frame[column] = frame[column] * each.map(rates).astype(float)
    used = ", ".join(f"1 {currency} = {rates[currency]:.6g} {home}" for currency in foreign)
    rows.note(f"the amounts are converted at {used}.")
