"""XBRL and rows, out and in."""

import gzip
import io
import json

import pytest

import qis_workbook as qis
from qis_workbook.filing import instances
from qis_workbook.filing.facts import Facts
from qis_workbook.filing.rows import facts_in, module_of
from qis_workbook.filing.taxonomy import FOLDER, SUFFIX, load_module, taxonomies
from qis_workbook.filing.values import member
from qis_workbook.reader.spelling.conventions import Conventions
from qis_workbook.reader.tables.reported import read_lines
from qis_workbook.writer.records import to_csv
from tests.support.environment import shared
from tests.support.filings import as_rows, as_xbrl, at_random, contents, from_xbrl, put, with_assets
from tools.compile_taxonomy import compile_taxonomy

QRS = load_module("qrs", "2.8.2")
TOTAL = b'decimals="0">2001.5<'


@pytest.fixture(scope="module")
def sound():
    return as_xbrl(with_assets(QRS, 2))


def from_rows(text, module=None):
    lines = read_lines(io.BytesIO(text.encode()), Conventions())
    return facts_in(lines, module or module_of(lines, None))


@pytest.mark.parametrize("version", taxonomies())
def test_writing_and_reading_back_loses_no_fact(version):
    facts = at_random("qrs", version, 1)
    keys = {"C0040": "A|C0001=b||c <&>", "C0440": "9", "C0070": "Fonds é"}
    put(facts, "S.08.01 C0131", 1e-7, keys, decimals=7, currency="USD")
    put(facts, "S.08.01 C0240", 12345678901234.5, keys, decimals=-3)
    rows = as_rows(facts)
    for again in (
        from_xbrl(as_xbrl(facts)),
        from_rows(json.dumps(rows, default=str)),
        from_rows(to_csv(list(rows[0]), rows)),
    ):
        assert (again.module, again.filed, again.findings) == (facts.module, facts.filed, [])
        assert contents(again) == contents(facts)
        assert as_xbrl(again) == as_xbrl(facts)


def test_cells_with_the_same_metric_and_dimensions_are_one_fact_and_both_sources_are_named():
    facts = Facts(QRS)
    put(facts, "S.02.01 R1000 C0010", 500.0, origin=("Balance", "E9"))
    assert facts.get(QRS.find("S.23.01", "R0700", "C0060")) == 500
    facts.update(from_rows("template,row,column,value\nS.23.01,R0700,C0060,500.4\n", QRS))
    assert (len(facts), facts.findings) == (1, [])
    facts.update(from_rows("template,row,column,value\nS.23.01,R0700,C0060,510\n", QRS))
    assert "is 510 at line 2, but 500 at Balance E9" in facts.findings[0].message


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("S.02.01,R9999,C0010,1,", "has no cell"),
        ("S.06.02,,C0170,1,C0001=1", "needs C0040"),
        ("S.06.02,,C0170,1,C0999=1", "names no key"),
        ("S.01.02,R0050,C0010,Atlantis,", "not in the list"),
    ],
)
def test_a_faulty_row_is_an_error_at_its_line(row, words):
    (finding,) = from_rows(f"template,row,column,value,keys\n{row}\n", QRS).findings
    assert (finding.severity, finding.address, words in finding.message) == ("error", "line 2", True)


@pytest.mark.parametrize("text", ["s2c_GA:DE", "de", "Germany"])
def test_a_choice_is_known_by_its_name_its_code_or_its_label(text):
    assert member(QRS.taxonomy, "GA_1", text) == "s2c_GA:DE"


def test_an_instance_may_choose_its_own_prefixes_order_and_encoding(sound):
    lines = (
        sound.decode()
        .replace("s2c_CN", "cn")
        .replace("dom/cn", "dom/CN")
        .replace("s2md_met", "m")
        .splitlines()
    )
    contexts = [line for line in lines if line.startswith(("<xbrli:context", "<xbrli:unit"))]
    *rest, last = (line for line in lines if line not in contexts)
    other = from_xbrl("\r\n".join([*rest, *contexts, last]).replace("UTF-8", "UTF-16").encode("utf-16"))
    assert (contents(other), other.findings) == (contents(from_xbrl(sound)), [])


@pytest.mark.parametrize(
    ("old", "new", "rule", "words"),
    [
        (TOTAL, b'decimals="0">2,001.5<', "filing.form", "not a number"),
        (TOTAL, b'decimals="0">NaN<', "filing.form", "not a number"),
        (TOTAL, b">2001.5<", "filing.form", "does not state its decimals"),
        (TOTAL, b'decimals="-9">2001.5<', "filing.decimals", "at least -2"),
        (b'decimals="2">1000.25<', b'decimals="0">1000.25<', "filing.decimals", "at least 2"),
        (TOTAL, b'decimals="0" xsi:nil="true"><', "filing.form", "is nil"),
        (b'"EUR" ' + TOTAL, b'"pure" ' + TOTAL, "filing.form", "needs a currency"),
        (b'"EUR" ' + TOTAL, b'"USD" ' + TOTAL, "filing.form", "that the file lacks"),
        (b"iso4217:EUR", b"iso4217:USD", "TV1000", '"USD"'),
        (b"<xbrli:instant>2026-09-30", b"<xbrli:instant>2026-06-30", "filing.form", "the same date"),
        (b">s2c_GA:DE<", b">s2c_GA:XX<", "filing.choice", "not in its list"),
        (b">s2c_AM:x80<", b">s2c_AM:x999<", "filing.stray", "No filed template"),
        (b'"c0">S.06.02', b'"c0" find:filed="false">S.06.02', "filing.stray", "S.06.02"),
        (b">S.02.01<", b">S.99.01<", "filing.indicator", "S.99.01"),
    ],
)
def test_a_fault_of_form_is_an_error(sound, old, new, rule, words):
    report = qis.validate_reported(io.BytesIO(sound.replace(old, new, 1)))
    assert [f.severity for f in report.findings if f.rule == rule and words in f.message][:1] == ["error"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"<xbrli:xbrl", b'<!DOCTYPE x [<!ENTITY a SYSTEM "other.txt">]><xbrli:xbrl', "has a DOCTYPE"),
        (b"2024-10-15", b"2019-07-15", "module qrs of EIOPA's taxonomy of 2019-07-15"),
        (b"mod/qrs", b"mod/qrg", "module qrg"),
        (b"link:schemaRef", b"link:other", "does not begin with a schemaRef"),
        (b"</xbrli:xbrl>", b"", "is damaged at line"),
        (b"UTF-8", b"Klingon", "encoding"),
        (b"</xbrli:xbrl>", b"<a>" * 100, "nested"),
        pytest.param(b"Bond 0", b"x" * 2_000_000, "more than 1 MB", id="long text"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(sound, old, new, words):
    report = qis.validate_reported(io.BytesIO(sound.replace(old, new)))
    assert (report.verdict, words in report.findings[0].message) == ("unreadable", True)


def test_too_many_facts_are_refused(sound, monkeypatch):
    monkeypatch.setattr(instances, "MAX_FACTS", 50)
    with pytest.raises(qis.UnreadableError, match="over 50 facts"):
        from_xbrl(sound)


def test_xbrl_is_not_written_without_the_undertakings_code():
    with pytest.raises(qis.UsageError, match="R0020"):
        as_xbrl(Facts(QRS))


@pytest.mark.slow
def test_the_compiled_taxonomy_is_what_the_tool_gives():
    folder = shared("solvency2/filing/2.8.2")
    compiled = compile_taxonomy(folder, "2024-10-15", "2024-12-31", "2027-01-01")
    assert gzip.decompress(compiled) == gzip.decompress((FOLDER / f"2.8.2{SUFFIX}").read_bytes())
