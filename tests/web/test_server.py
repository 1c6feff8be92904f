"""`qis serve` as a program."""

import io
import re
import signal
import socket
import tempfile
import threading
import webbrowser
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from waitress.server import BaseWSGIServer
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from qis_workbook.web import answers
from qis_workbook.web.server import run_until_stopped
from qis_workbook.web.shelf import Shelf
from qis_workbook.web.views import one_return
from qis_workbook.web.workspace import Parts, ReturnSpace
from tests.support.browsing import serving
from tests.support.environment import loaded_by
from tests.web.uploads import pfs


def test_it_prints_its_loopback_address_and_opens_the_browser_unless_told_not_to(run, monkeypatch):
    opened, bound, was_opened = [], [], threading.Event()

    def stop_at_once(server):
        bound.append(server.socket.getsockname())
        server.task_dispatcher.shutdown()
        server.close()

    monkeypatch.setattr(BaseWSGIServer, "run", stop_at_once)
    monkeypatch.setattr(webbrowser, "open", lambda address: (opened.append(address), was_opened.set()))
    outcomes = [run("serve", "--port", 0, "--no-browser"), run("serve", "--port", 0)]
    assert [host for host, _ in bound] == ["127.0.0.1"] * 2
    assert [outcome[:2] for outcome in outcomes] == [(0, f"http://127.0.0.1:{port}/\n") for _, port in bound]
    assert was_opened.wait(60)
    assert opened == [outcomes[1].out.strip()]


@pytest.mark.parametrize(("entries", "presses"), [({}, 1), ({"general.name": "Heron"}, 2)])
def test_with_typed_work_it_takes_a_second_ctrl_c_to_stop(entries, presses):
    shelf, warnings = Shelf(), []
    shelf.put(ReturnSpace(Parts(entries=entries)))

    def press_three_times():
        for _ in range(3):
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        run_until_stopped(SimpleNamespace(run=press_three_times), shelf, warnings.append)
    assert ["not yet downloaded" in each for each in warnings] == [True] * (presses - 1)


def test_a_port_in_use_gets_a_clear_message(run):
    with socket.create_server(("127.0.0.1", 0)) as other:
        outcome = run("serve", "--port", other.getsockname()[1], "--no-browser")
    assert outcome.status == 2
    assert re.match(r"error: Port \d+ is in use.*--port 0", outcome.err)


@pytest.mark.slow
def test_other_commands_do_not_load_the_server():
    assert loaded_by("--help").isdisjoint({"flask", "waitress", "jinja2"})


def test_neither_a_large_upload_nor_a_large_download_goes_through_a_temporary_file(monkeypatch):
    made, size = [], 3 << 20
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda *_, **__: made.append(1) or io.BytesIO())
    monkeypatch.setattr(answers, "_PATIENCE_SECONDS", 60)
    monkeypatch.setattr(one_return, "render_template", lambda *_, **__: "x" * size)
    boundary, body = encode_multipart({"return": FileStorage(io.BytesIO(pfs() + b" " * size), "a.json")})
    made.clear()  # the encoder above has one of its own
    with serving() as address:
        connection = HTTPConnection(urlsplit(address).netloc)
        connection.request(
            "POST", "/return", body, {"Content-Type": f"multipart/form-data; boundary={boundary}"}
        )
        answer = connection.getresponse()
        answer.read()
        connection.request("GET", answer.headers["Location"] + "report")
        assert len(connection.getresponse().read()) == size
        connection.close()
    assert made == []
