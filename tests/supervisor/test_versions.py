"""Which of an undertaking's returns counts, and whose they are."""

import io
import json
import os
import re
import zipfile

import openpyxl
import pytest

import qis_workbook as qis
from qis_workbook.supervisor import aggregate, read_many, register
from tests.supervisor.markets import FLOOD, flood_return, saved

STUDY = ("--study", FLOOD, "-j1")
NOVEMBER, DECEMBER = "2006-11-30T09:00:00Z", "2006-12-15T09:00:00Z"


def version(capital, stated=None, **changes):
    """As JSON; or with a time of saving, as a workbook that states it as Excel does."""
    values = flood_return(0, capital=capital, **changes)
    if stated is None:
        return json.dumps(values).encode()
    qis.read(values, study=FLOOD).write(ours := io.BytesIO())
    with zipfile.ZipFile(ours) as old, zipfile.ZipFile(theirs := io.BytesIO(), "w") as new:
        for part in old.namelist():
            new.writestr(
                part, re.sub(r"[^>]*(?=</dcterms:modified>)", stated, old.read(part).decode(), count=1)
            )
    return theirs.getvalue()


def folder_of(path, files):
    """The files' own times run against their order."""
    path.mkdir(exist_ok=True)
    for number, (name, content) in enumerate(files.items()):
        (path / name).write_bytes(content)
        os.utime(path / name, (1.7e9 - number * 86_400,) * 2)
    return path


def upload(name, content):
    stream = io.BytesIO(content)
    stream.name = name
    return stream


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for number, (name, data) in enumerate(files.items()):
            archive.writestr(zipfile.ZipInfo(name, (2020 - number, 1, 1, 0, 0, 0)), data)
    return upload("post.zip", content.getvalue())


def capital(sources, **options):
    (row,) = register(sources, study=FLOOD, **options).rows
    assert row["counts"] == (row["result.capital"] is not None)
    return row["result.capital"]


@pytest.mark.parametrize(
    ("first", "second", "counts"),
    [
        (("Delta 30 Nov.xlsx", NOVEMBER), ("Delta 15 Dec.xlsx", DECEMBER), 32),
        (("a.xlsx", "2006-12-15T10:30:00+02:00"), ("b.xlsx", DECEMBER), 32),
        (("Delta v9.json", None), ("delta_V10.json", None), 32),
        (("Delta v1.xlsx", DECEMBER), ("Delta v2.xlsx", DECEMBER), 32),
        (("Delta.xlsx", NOVEMBER), ("Delta v2.xlsx", DECEMBER), 32),
        (("Delta 30 Nov.json", None), ("Delta 15 Dec.json", None), None),
        (("Delta.json", None), ("Delta v2.json", None), None),
        (("Delta v2.json", None), ("Delta corrected v1.json", None), None),
        (("Delta v1.xlsx", DECEMBER), ("Delta v2.xlsx", NOVEMBER), None),
        (("Delta.xlsx", DECEMBER), ("Delta v2.xlsx", NOVEMBER), None),
        (("a.json", None), ("b.xlsx", DECEMBER), None),
        (("a.xlsx", "2006-05-01T00:00:00Z"), ("b.xlsx", DECEMBER), None),  # as `qis fill` writes it
        (("a.xlsx", "last week"), ("b.xlsx", DECEMBER), None),
    ],
)
@pytest.mark.slow
def test_the_same_version_counts_however_the_returns_arrive(tmp_path, run, first, second, counts):
    old, new = {first[0]: version(31, first[1])}, {second[0]: version(32, second[1])}
    folder = folder_of(tmp_path / "in", old | new)
    assert run("upgrade", folder, *STUDY, "-o", tmp_path / "upgraded").status == 0
    arrivals = [
        folder,
        tmp_path / "upgraded",
        zipped(old | new),
        [upload(*file) for file in (new | old).items()],
        [zipped(old), *(upload(*file) for file in new.items())],
    ]
    assert list(map(capital, arrivals)) == [counts] * len(arrivals)


def test_the_time_that_another_program_writes_is_read(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(version(32, "2001-01-01T00:00:00Z")))
    book.save(folder_of(tmp_path, {"z.xlsx": version(31, NOVEMBER)}) / "a.xlsx")  # which states now
    assert capital(tmp_path) == 32


@pytest.mark.parametrize(
    ("later", "why"),
    [
        ({}, "the same inputs"),
        ({"insured": -1}, "only accepted version. A later one was rejected"),
        ({"insured": "lots"}, "A later one was rejected"),
        ({"date": "2006-12-31"}, "latest accepted version for 2005-12-31"),
    ],
)
def test_a_later_version_that_does_not_replace_the_first(tmp_path, run, later, why):
    folder_of(
        saved(tmp_path, [flood_return(1)]), {"a v1.json": version(31), "a v2.json": version(31, **later)}
    )
    row, _ = register(tmp_path, study=FLOOD).rows
    assert (row["versions"], row["counts"], why in row["why"]) == (2, True, True)
    market = aggregate(tmp_path, study=FLOOD, disclosure=None)
    assert market.rows[1]["total"] == 61
    assert row["file"] in market.left_out[0].message
    assert f"{row['file']} counts" in run("validate", tmp_path, *STUDY).err


@pytest.mark.parametrize(("last_years", "this_years"), [(1000, 1000), (-1, 1000), (-1, -1)])
def test_last_years_return_is_the_earlier_though_it_was_saved_later(last_years, this_years):
    old = upload("old.xlsx", version(31, DECEMBER, insured=last_years, date="2004-12-31"))
    new = upload("new.xlsx", version(32, NOVEMBER, insured=this_years))
    (row,) = register([old, new], study=FLOOD).rows
    assert (row["file"], "A later one" in row["why"]) == ("new.xlsx", False)


@pytest.mark.slow
def test_no_total_is_given_until_the_operator_has_chosen(tmp_path, run):
    folder_of(saved(tmp_path, [flood_return(1)]), {"a.json": version(31), "b.json": version(32)})
    options = (tmp_path, *STUDY, "--format", "json")
    refused = run("aggregate", *options, "--no-disclosure-control")
    assert (refused.status, refused.out) == (2, "")
    assert all(word in refused.err for word in ("Secret Mutual 0", "a.json", "b.json", "--use"))
    listed = run("register", *options)
    assert (listed.status, "--use" in listed.err) == (1, True)
    assert [(row["counts"], row["result.capital"]) for row in json.loads(listed.out)] == [
        (False, None),
        (True, 30),
    ]
    assert "None counts yet" in run("validate", *options).err

    assert run("register", *options, "--use", "a.json").status == 0
    total = json.loads(run("aggregate", *options, "--no-disclosure-control", "--use", "a.json").out)[1][
        "total"
    ]
    assert total == 61
    intake = read_many(tmp_path, study=FLOOD)
    assert intake.undecided == [[str(tmp_path / "a.json"), str(tmp_path / "b.json")]]
    assert intake.using(tmp_path / "b.json").market(disclosure=None).rows[1]["total"] == 62
    assert aggregate(tmp_path, study=FLOOD, disclosure=None, use=["b.json"]).rows[1]["total"] == 62


def test_a_choice_overrules_the_returns_and_must_name_one_accepted_file(tmp_path):
    folder_of(tmp_path / "first", {"a.xlsx": version(31, NOVEMBER), "faulty.json": version(1, insured=-1)})
    folder_of(tmp_path / "second", {"a.xlsx": version(32, DECEMBER)})
    assert (capital(tmp_path), capital(tmp_path, use="first/a.xlsx")) == (32, 31)
    for use, message in [
        ("a.xlsx", "Name its folder too"),
        ("faulty.json", "not among the accepted"),
        ("b.xlsx", "not among the accepted"),
        (["first/a.xlsx", "second/a.xlsx"], "Choose only one"),
    ]:
        with pytest.raises(qis.UsageError, match=message):
            capital(tmp_path, use=use)


@pytest.mark.parametrize(
    "placeholder", ["n/a", "N.A.", "-", "?", "0", "0000", "xxx", "TBD", "not available", "k. A."]
)
def test_a_placeholder_for_the_identifier_joins_no_firms(tmp_path, placeholder):
    saved(tmp_path, [flood_return(number, id=placeholder) for number in (0, 1, 1)])
    rows = register(tmp_path, study=FLOOD).rows
    assert [(row["versions"], row["counts"]) for row in rows] == [(1, True), (2, True)]


def test_one_identifier_under_two_names_is_for_the_operator_to_settle(tmp_path):
    names = {"a.xlsx": ("Alpha", NOVEMBER), "b.xlsx": ("Beta", DECEMBER)}
    folder_of(
        tmp_path, {file: version(30, day, name=name, id="to follow") for file, (name, day) in names.items()}
    )
    intake = read_many(tmp_path, study=FLOOD)
    with pytest.raises(qis.UsageError, match=r"Alpha or Beta.*share an identifier"):
        intake.market()
    totals = [intake.using(use).market(disclosure=None).rows[1]["total"] for use in ("b.xlsx", names)]
    assert totals == [30, 60]


def test_a_return_without_an_identifier_does_not_join_two_undertakings(tmp_path):
    alike = (flood_return(number, name="alpha re AG") for number in (1, 2))
    saved(tmp_path, [flood_return(0, name="Alpha Re A.G.", id=None), *alike])
    assert [row["versions"] for row in register(tmp_path, study=FLOOD).rows] == [2, 1]
