"""What the pages offer, beyond the paths that the browser walks."""

import io
import re
from pathlib import Path
from typing import get_args

import pytest

from qis_workbook import web
from qis_workbook.pipeline.catalogue import BUILT_IN
from qis_workbook.pipeline.samples import samples_of
from qis_workbook.supervisor.aggregates.groups import Grouping
from tests.web.uploads import market, pfs, send, send_many, shown, submit


def test_the_start_page_offers_every_study_sample_and_grouping(client):
    page = shown(client, "/").text
    assert set(re.findall(r'href="/templates/(.+?)\.xlsx"', page)) == set(BUILT_IN)
    samples = {(study, name) for study in BUILT_IN for name in samples_of(study)}
    assert set(re.findall(r'href="/samples/(.+?)/(.+?)\.xlsx"', page)) == samples
    assert all(f'<option value="{by}">' in page for by in get_args(Grouping))


def test_a_value_that_is_not_understood_leaves_only_the_findings_and_the_marked_workbook(client):
    address = send(client, pfs(assets__equity__market="1.200"), decimal="").location
    assert "no figure is shown" in shown(client, address).text
    statuses = [shown(client, address + path).status_code for path in ("completed.xlsx", "marked.xlsx")]
    assert statuses == [422, 200]


def test_the_options_name_the_study_and_the_decimal_mark(client):
    data = b"key,value\nassets.equity.market,1.200\n"
    assert "does not name its study" in shown(client, send(client, data, "a.csv").location).text
    data = pfs(study=None, assets__equity__market="1.200")
    address = send(client, data, study="pfs", decimal="comma").location
    assert 'value="1200"' in shown(client, f"{address}sheets?cell=assets.equity.market").text


def test_a_changed_parameter_is_accepted_only_on_request(client):
    data = pfs(shock__moderate__equity=0.3)
    assert "<b>Rejected</b>" in shown(client, send(client, data).location).text
    assert "<b>Accepted</b>" in shown(client, send(client, data, trust_parameters="on").location).text


def test_a_download_is_named_after_its_upload(client):
    address = send(client, pfs(), "../folder/Société.json").location
    header = shown(client, f"{address}report.html").headers["Content-Disposition"]
    assert header.endswith("UTF-8''Soci%C3%A9t%C3%A9_report.html")


def test_only_a_return_under_todays_law_has_the_law_of_2027(client):
    address = send(client, pfs()).location
    assert "Law of 2027" not in shown(client, address).text
    assert shown(client, f"{address}impact").status_code == 404


def test_the_register_does_not_wait_on_an_accepted_return(client):
    address = send_many(client, {"a.json": pfs(assets__equity__market="lots")})
    assert "There is no market report" in shown(client, address).text
    assert [shown(client, address + name).status_code for name in ("register", "market")] == [200, 422]


def test_the_register_shows_who_has_not_answered(client):
    expected = io.BytesIO(b"id,name\nF0,Firm 0\nF9,Silent Life\n"), "expected.csv"
    assert "Silent Life" in shown(client, f"{send_many(client, market(1), expected=expected)}register").text


def test_a_faulty_list_of_those_expected_does_not_cost_the_rest(client):
    address = send_many(client, market(1), expected=(io.BytesIO(b"%PDF-"), "expected.pdf"))
    assert "The list of those expected is not used" in shown(client, address).text
    assert "Firm 0" in shown(client, f"{address}register").text


def test_the_page_names_no_study():
    files = (path for path in Path(web.__file__).parent.rglob("*.*") if path.suffix != ".pyc")
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    assert [name for name in BUILT_IN if name in source] == []


@pytest.mark.parametrize("change", ["a correction", "another study"])
def test_a_chosen_version_is_asked_again_once_the_versions_change(client, change):
    address = send_many(client, {f"{unit}.json": pfs(general__unit=unit) for unit in (1, 1000)})
    assert "1.json counts" in submit(client, f"{address}use", use=0).text
    if change == "a correction":
        late = io.BytesIO(pfs(general__unit=1_000_000)), "late.json"
        assert "until you choose" in submit(client, f"{address}options", files=late).text
    else:
        assert submit(client, f"{address}options", study="qis1").status_code == 200


def test_the_page_asks_which_version_counts_and_has_no_market_until_then(client):
    delta = {f"Delta {day}.json": pfs(general__unit=unit) for day, unit in (("30 Nov", 1), ("15 Dec", 1000))}
    address = send_many(
        client, market(5) | delta, expected=(io.BytesIO(b"name\nFirm 1\nSilent Life"), "list.csv")
    )
    page = shown(client, address).text
    assert "until you choose" in page
    assert shown(client, f"{address}market").status_code == 422
    boxes = dict(each[::-1] for each in re.findall(r'name="use" value="(\d+)"> (.*)', page))
    assert (
        "Choose only one"
        in shown(client, client.post(f"{address}use", data={"use": list(boxes.values())}).location).text
    )

    client.post(f"{address}use", data={"use": boxes["Delta 15 Dec.json"]})
    assert "Delta 15 Dec.json counts" in shown(client, address).text
    assert "6 returns" in shown(client, f"{address}market").text
    assert "Silent Life" in shown(client, f"{address}register").text
