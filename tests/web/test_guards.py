"""What keeps returns confidential."""

import io
import re
import threading

import pytest

from qis_workbook.web.shelf import Shelf
from qis_workbook.web.views import many_returns
from qis_workbook.web.workspace import Parts, ReturnSpace, Workspace
from tests.web.uploads import MARKUP, market, pfs, send, send_many, shown, submit


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost.other.example"},
        {"Host": "127.0.0.1.other.example:8027"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Host": ""},
        {"Origin": "http://other.example"},
        {"Origin": "http://localhost:9"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_a_request_by_way_of_another_site_is_refused(client, headers):
    address = send(client, pfs()).location
    assert shown(client, address).status_code == 200
    assert client.get(address, headers=headers).status_code == 403
    assert send(client, pfs(), headers=headers).status_code == 403


@pytest.mark.parametrize("host", ["127.0.0.1:8027", "localhost:8027"])
def test_our_own_forms_are_taken(client, host):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert send(client, pfs(), headers=headers).status_code == 303


def test_a_link_may_lead_to_the_start_page(client):
    assert client.get("/", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 200


def test_no_answer_is_cached_or_may_load_from_outside(client):
    address = send(client, pfs()).location
    for path in ("/", "/serve.js", "/nowhere", address, f"{address}sheets", f"{address}report.html"):
        with client.get(path) as answer:
            assert answer.headers["Cache-Control"] == "no-store"
            assert "Set-Cookie" not in answer.headers
            policy = dict(
                part.split(" ", 1) for part in answer.headers["Content-Security-Policy"].split("; ")
            )
        assert policy.pop("default-src") == policy.pop("frame-ancestors") == "'none'"
        assert policy.pop("style-src") == "'unsafe-inline'"
        assert set(policy.values()) == {"'self'", "'none'"}


@pytest.mark.slow
def test_an_upload_is_reached_only_by_its_own_address_and_until_it_is_forgotten(client):
    address, other = (send(client, pfs()).location for _ in range(2))
    token = re.fullmatch(r"/work/([\w-]{32})/", address)[1]
    assert address != other
    assert token not in client.get("/").text + shown(client, other).text
    assert client.get(f"/work/{token[:-1]}/").status_code == 404
    assert client.get(f"{address}verdicts").status_code == 404
    client.post(f"{address}forget", data={"sure": ""})
    assert (client.get(address).status_code, shown(client, other).status_code) == (404, 200)


@pytest.mark.parametrize("shelf", [Shelf(most_items=2), Shelf(most_bytes=25)])
@pytest.mark.slow
def test_what_has_gone_unused_the_longest_makes_room(shelf):
    first, second, third = spaces = [Workspace(Parts({"a": bytes(10)})) for _ in range(3)]
    shelf.put(first)
    shelf.put(second)
    shelf.get(first.token)
    shelf.put(third)
    assert [shelf.get(each.token) for each in spaces] == [first, None, third]


@pytest.mark.slow
def test_forgetting_many_returns_stops_their_reading(client, monkeypatch):
    forgotten, ended, steps = threading.Event(), threading.Event(), []

    def read_many(_, progress, **options):
        forgotten.wait(60)
        try:
            steps.append(progress(1, 2))
        finally:
            ended.set()

    monkeypatch.setattr(many_returns, "read_many", read_many)
    address = client.post("/returns", data={"returns": (io.BytesIO(pfs()), "a.json")}).location
    client.get(f"{address}verdicts")
    client.post(f"{address}forget", data={"sure": ""})
    forgotten.set()
    assert ended.wait(60)
    assert steps == []


def test_nothing_that_is_sent_loads_code_or_reads_a_path(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.py").write_text("open('ran', 'w').close()")
    (tmp_path / "secret.json").write_bytes(pfs(general__name="Secret Mutual"))
    recipe = b'study = "own.py"\nbase = "secret.json"\n'
    files = {"a.json": pfs(study="own.py"), "closing.toml": recipe, "secret.json": b"", "own.py": b"x = 1"}
    refused = [
        *(send(client, data, name) for name, data in files.items()),
        send(client, pfs(), study="own.py"),
        client.post("/returns", data={"returns": (io.BytesIO(pfs()), "a.json"), "study": "own.py"}),
        client.post("/return", data={"return": "secret.json"}),
        client.post("/return/blank", data={"study": "own.py"}),
        client.post("/return/sample/pfs/secret"),
    ]
    refused = [shown(client, answer.location) for answer in refused]
    refused += map(client.get, ("/templates/own.py.xlsx", "/samples/own.py/secret.xlsx"))
    assert all('class="fault"' in answer.text for answer in refused)
    many = shown(client, send_many(client, files, expected="secret.json"))
    assert "Unreadable<b>4</b>" in many.text
    assert not any("Secret Mutual" in answer.text for answer in [*refused, many])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["own.py", "secret.json"]


def test_users_text_stays_text(client):
    data, name = pfs(general__name=MARKUP), "<img src=x>.json"
    address = send(client, data, name).location
    client.post(f"{address}sheets", data={"key": "general.id", "value": MARKUP})
    many = send_many(client, {name: data})
    answers = [
        shown(client, address),
        client.get(f"{address}sheets", query_string={"q": MARKUP}),
        submit(client, f"{address}sheets", key=MARKUP, value=""),
        submit(
            client, f"{address}sheets?cell=assets.equity.market", key="assets.equity.market", value=MARKUP
        ),
        shown(client, send(client, b"\0", name).location),
        shown(client, many),
        client.get(f"{many}register"),
    ]
    for answer in answers:
        assert "&lt;img" in answer.text
        assert "<img" not in answer.text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "return.json is empty"),
        (b"%PDF-1.7", "is a PDF document"),
        (b"PK\x03\x04", "return.json is damaged or cut short"),
        (b"0" * (2 << 20), "this page takes 1 MB"),
    ],
    ids=["empty", "pdf", "cut short", "too large"],
)
def test_a_bad_file_gets_a_message_and_the_page_goes_on(client, data, message):
    client.application.config["MAX_CONTENT_LENGTH"] = 1 << 20
    answer = shown(client, send(client, data).location)
    assert message in re.search(r'role="alert".*?>(.*?)</p>', answer.text, re.S)[1]
    assert send(client, pfs()).status_code == 303


def test_an_unexpected_fault_shows_no_details(client, monkeypatch):
    monkeypatch.setattr(ReturnSpace, "read", lambda *_: 1 / 0)
    monkeypatch.setattr(many_returns, "read_many", lambda *_, **__: 1 / 0)
    for answer in (shown(client, send(client, pfs()).location), shown(client, send_many(client, market(1)))):
        assert "unexpected fault" in answer.text
        assert "division" not in answer.text
