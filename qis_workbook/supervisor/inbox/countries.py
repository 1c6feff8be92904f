"""A return's country is free text, which could hold anything. Only a two-letter code is ever printed."""

import re

_SPELLINGS = """
    AT AUT Austria Österreich; BE BEL Belgium België Belgique; BG BGR Bulgaria;
    CH CHE Switzerland Schweiz Suisse; CY CYP Cyprus; CZ CZE Czechia CzechRepublic;
    DE DEU Germany Deutschland; DK DNK Denmark Danmark; EE EST Estonia; ES ESP Spain España;
    FI FIN Finland Suomi; FR FRA France; GB GBR UK UnitedKingdom GreatBritain; GR GRC EL Greece;
    HR HRV Croatia; HU HUN Hungary; IE IRL Ireland; IS ISL Iceland; IT ITA Italy Italia;
    LI LIE Liechtenstein; LT LTU Lithuania; LU LUX Luxembourg; LV LVA Latvia; MT MLT Malta;
    NL NLD Netherlands TheNetherlands Nederland; NO NOR Norway Norge; PL POL Poland Polska; PT PRT Portugal;
    RO ROU Romania; SE SWE Sweden Sverige; SI SVN Slovenia; SK SVK Slovakia
"""
_CODES = {word.upper(): entry.split()[0] for entry in _SPELLINGS.split(";") for word in entry.split()}


def country_code(text: str) -> str | None:
    """`de`, `DEU` and `Germany` are `DE`. `None` for a text that is not known as a country."""
    word = re.sub(r"[\s.]", "", text).upper()
    return _CODES.get(word, word if re.fullmatch("[A-Z]{2}", word) else None)
