"""The templates of the SCR and the MCR, where a filing differs from the sheets."""

import re

from qis_workbook.authoring import Entry, Statement, typed_code
from qis_workbook.studies.solvency2.default.counterparties import MOST_COUNTERPARTIES

_SCENARIOS = {"S.26.03": "life", "S.26.04": "health.slt"}
_BEFORE_AND_AFTER = {
    "assets": "C0020",
    "liabilities": "C0030",
    "shocked_assets": "C0040",
    "net_shocked_liabilities": "C0050",
    "shocked_liabilities": "C0070",
}
_EXACT_FORMULAS = ("revision", "lapse.mass")
"""These are no simplifications, so the template asks for the liabilities before and after the shock."""

_OPTIONS = {"yes": "1", "no": "2", "gross": "1", "net": "2", "A": "Scenario A", "B": "Scenario B"}
_BY_ARTICLE = {"yes": "1", "no": "9", "Art. 104": "1", "Art. 105a": "2", "both": "1,2"}
_FLAGS_BY_ARTICLE = (
    *("S.26.01.R0012.C0010", "S.26.01.R0014.C0010", "S.26.03.R0040.C0010", "S.26.04.R0050.C0010"),
    *("S.26.04.R0051.C0010", "S.26.05.R0011.C0010", "S.27.01.R0001.C0001"),
)
_FLAGS = re.compile(r"S\.26\.0[1345]\.R00[1-6]\d\.C0010|S\.27\.01\.R000[12]\.C0001")
_GROUPED_PERILS = {"windstorm": "1", "earthquake": "2", "flood": "3", "hail": "4", "subsidence": "5"}
_DEFAULT_ARTICLES = {"109": "3", "110": "4", "112a": "5", "112b": "6", "111": "7"}
_SHOWN_IN_S_26_07 = (
    *(f"market.simplified.{name}" for name in ("spread", "concentration", "captive_interest")),
    *("market.simplified.captive_spread", "nonlife.cat.grouped.used"),
)
_MODULES: dict[str, str | tuple[str, ...]] = {
    "R0010": "S.26.01",
    "R0030": "S.26.03",
    "R0040": "S.26.04",
    "R0050": ("S.26.05", "S.27.01"),
}
_OTHER_COUNTRIES = {"S.27.01.R4010": "C1410", "S.27.01.R4410": "C1550"}


def scenarios(statement: Statement) -> None:
    for template, prefix in _SCENARIOS.items():
        for code in statement.codes(template):
            risk, _, column = (statement.entries.get(code, (None, ""))[1] or "").rpartition(".")
            if column == "shocked_liabilities" and risk.startswith(prefix):
                _scenario(statement, code.rpartition(".")[0], risk, risk.removeprefix(f"{prefix}."))


def _scenario(statement: Statement, row: str, risk: str, name: str) -> None:
    code = {column: f"{row}.{number}" for column, number in _BEFORE_AND_AFTER.items()}
    shocked, charge = statement[f"{risk}.shocked_liabilities"], statement.amount(f"{risk}.charge")
    if shocked is None and charge:
        statement.drop(*code.values())
        annuities = f"{risk}.best_estimate" if name == "revision" else None
        if name not in _EXACT_FORMULAS:
            return
        key = annuities if annuities and statement[f"{risk}.liabilities"] is None else f"{risk}.liabilities"
        if statement[key] is None:
            statement.ask(code["liabilities"], key, "The template shows them before and after the shock.")
            return
        # The formula's loss is net of reinsurance, so it all falls on the liabilities.
        shocked = statement.amount(key) + charge
        statement.put(code["liabilities"], statement[key], key)
        statement.put(code["shocked_liabilities"], shocked, f"{risk}.formula")
    if shocked is not None:
        net = statement[f"{risk}.net_shocked_liabilities"]
        key = f"{risk}.shocked_liabilities" if net is None else f"{risk}.net_shocked_liabilities"
        statement.put(code["net_shocked_liabilities"], shocked if net is None else net, key)


def capital_templates(statement: Statement) -> None:
    if statement.codes("S.28.02"):
        statement.drop(*statement.codes("S.28.01"))
    is_simplified = any(statement[key] not in (None, "no") for key in _SHOWN_IN_S_26_07) or any(
        entry.value == "yes"
        for code, entry in statement.entries.items()
        if code[:7] in _SCENARIOS and ".simplified." in (entry.key or "")
    )
    if not is_simplified:
        statement.drop(*statement.codes("S.26.07"))
    statement.lacks("the approach to the tax rate, and the deferred taxes", "S.25.01.R0590.C0109")
    _published(statement)
    _options(statement)
    _counterparties(statement)
    _keys(statement)


def _published(statement: Statement) -> None:
    """The public S.25.01 has the gross charges, and names the parts that are simplified or specific."""
    for code in statement.codes("S.25.01"):
        if code.endswith("C0040") and statement.entries[code].value is not None:
            statement.published[code.replace("C0040", "C0110")] = statement.entries[code]
    for row, template in _MODULES.items():
        given = {code: entry for code, entry in statement.entries.items() if code.startswith(template)}
        used = {
            "C0120": [
                e for code, e in given.items() if _FLAGS.fullmatch(code) and e.value not in (None, "no")
            ],
            "C0090": [e for e in given.values() if e.value is not None and "usp" in str(e.key)],
        }
        for column, entries in used.items() if given else ():
            if (row, column) != ("R0010", "C0090"):
                names = ", ".join(statement.label(str(entry.key)) for entry in entries)
                statement.published[f"S.25.01.{row}.{column}"] = Entry(names or "None")


def _options(statement: Statement) -> None:
    """The sheets answer in words, and there a blank question on a simplification means no."""
    for code, (value, key, _) in list(statement.entries.items()):
        if _FLAGS.fullmatch(code):
            options = _BY_ARTICLE if code in _FLAGS_BY_ARTICLE else _OPTIONS
            statement.put(code, options[str(value or "no")], key)
        elif key and key.endswith((".scenario", ".usp_basis")) and value in _OPTIONS:
            statement.put(code, _OPTIONS[str(value)], key)
    if statement.codes("S.27.01"):
        used = [n for peril, n in _GROUPED_PERILS.items() if statement[f"nonlife.cat.grouped.{peril}"]]
        statement.put("S.27.01.R0002.C0001", ",".join(used) or "9", "nonlife.cat.grouped.used")
    if statement.codes("S.26.02"):
        named = re.findall(r"\d+[ab]?", str(statement[key := "default.simplified.articles"]).lower())
        used = [n for article, n in _DEFAULT_ARTICLES.items() if article in named]
        statement.put("S.26.02.R0010.C0010", ",".join(used) or "9", key)


def _counterparties(statement: Statement) -> None:
    for row in range(1, MOST_COUNTERPARTIES + 1):
        place = statement.amount(f"default.variance.r{row}.place")
        if (code := f"S.26.02.R{100 + 10 * int(place):04}.C0030") in statement.entries:
            if given := statement[key := f"default.type1.r{row}.code"]:
                statement.put(code, typed_code(str(given)), key)
            else:
                name = statement[f"default.type1.r{row}.name"] or f"Single name {row}"
                why = (
                    f"{name} is among the ten largest names. Give its LEI, or None if it has none. For a "
                    "name from a list of assets or derivatives, the LEI goes in that list's column lei."
                )
                statement.ask(code, key, why)


def _keys(statement: Statement) -> None:
    """Rows that the templates repeat for each currency or country."""
    keyed = {"S.26.07.R0040": {"Z0040": statement["general.currency"]}}
    for row, column in _OTHER_COUNTRIES.items():
        if (country := statement.entries.pop(f"{row}.{column}", None)) is not None:
            keyed[row] = {column: country.value}
    for row, keys in keyed.items():
        codes = [code for code in statement.entries if code.startswith(row)]
        if not any(statement.entries[code].value for code in codes):
            statement.drop(*codes)
            continue
        statement.entries |= {code: statement.entries[code]._replace(keys=keys) for code in codes}
