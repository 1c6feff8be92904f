"""Code pages, month names and yes or no across Europe."""

from datetime import date

import pytest

from qis_workbook.errors import UnreadableError, UsageError
from qis_workbook.model.types import DATE, YES_NO
from qis_workbook.reader.returns.key_lists import read_csv, read_json
from qis_workbook.reader.spelling.values import Conventions, NotUnderstoodError, parse_value

NAMES = {
    "cp1252": [
        "Société Générale",
        "Münchener Rück, Crédit Agricole, España, Ålands, Trygg-Hansa Försäkring, São João",
        "L’Équité – 500 €",
        "Società di Assicurazione",
        "Vátryggingafélag Íslands",
        "STRAßE MÜLLER",
    ],
    "cp1250": ["Vzorová pojišťovna", "Spółka Akcyjna", "Towarzystwo Ubezpieczeń", "Asigurări", "Česká"],
    "cp1257": ["Apdrošināšanas akciju sabiedrība"],
    "cp1251": ["Застрахователно дружество"],
    "cp1253": ["Εθνική Ασφαλιστική Εταιρεία Ζωής"],
    "cp850": ["Muster Rück", "Société Générale"],
    "mac_roman": ["Assurances françaises, Société Générale"],
}


@pytest.mark.parametrize(("codec", "name"), [(codec, name) for codec in NAMES for name in NAMES[codec]])
def test_a_code_page_is_guessed_with_a_note(codec, name):
    source = read_csv(f'key,value\na,"{name}"'.encode(codec), "a.csv")
    assert source.entries[0].raw == name
    assert "--encoding" in source.encoding_note


@pytest.mark.parametrize("codec", ["iso-8859-2", "utf-8", "utf-16"])
def test_a_given_encoding_is_for_the_files_that_do_not_show_their_own(codec):
    source = read_json('{"a": "Śląsk"}'.encode(codec), "a.json", "Latin2")
    assert (source.entries[0].raw, source.encoding_note) == ("Śląsk", None)


@pytest.mark.parametrize(
    ("given", "error"), [("klingon", UsageError), ("zip", UsageError), ("cp1252", UnreadableError)]
)
def test_a_wrong_encoding(given, error):
    with pytest.raises(error, match=given):
        read_csv(b"key,value\na,\x81", "a.csv", given)


@pytest.mark.parametrize(
    ("text", "month"),
    [
        *(("1. März 2005", 3), ("01. Mrz 2005", 3), ("1. Jänner 2005", 1), ("1-Dez-2005", 12)),
        *(("1er août 2005", 8), ("1 FEVRIER 2005", 2), ("01-juil.-2005", 7), ("1 juin 2005", 6)),
        *(("1 de diciembre de 2005", 12), ("1-ene-2005", 1), ("1° giugno 2005", 6), ("1 ott 2005", 10)),
        *(("1 mei 2005", 5), ("1 mrt. 2005", 3), ("1 października 2005 r.", 10), ("1 listopad 2005", 11)),
        ("1st of May 2005", 5),
    ],
)
def test_month_names(text, month):
    assert parse_value(text, DATE, Conventions()) == date(2005, month, 1)


def test_a_shortening_that_fits_two_months_is_no_date():
    with pytest.raises(NotUnderstoodError):
        parse_value("1 jui 2005", DATE, Conventions())


@pytest.mark.parametrize(
    "pair",
    ["Ja/Nein", "OUI/non", "sí/no", "sì/No", "ja/nee", "Tak/Nie", "WAHR/FALSCH", "PRAWDA/FAŁSZ", "j/n"],
)
def test_yes_or_no(pair):
    assert [parse_value(word, YES_NO, Conventions()) for word in pair.split("/")] == ["yes", "no"]
