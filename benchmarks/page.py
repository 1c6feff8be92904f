"""The page of `qis serve`, through Flask's client."""

from pathlib import Path

from qis_workbook.web.app import create_app
from tests.web.small_firm import add, parts
from tests.web.uploads import shown

_FIELDS = {"/return": "return", "/returns": "returns", "/closing": "files", "/filings": "files"}
_client = create_app().test_client()


class Page:
    """A file, or the files of a folder, dropped at an address. It waits for the first page."""

    def __init__(self, address: str, path: str) -> None:
        self._home = _client.post(address, data={_FIELDS[address]: parts(_files(path))}).location
        assert shown(_client, self._home).status_code == 200

    def get(self, *tabs: str) -> None:
        """A tab may show a refusal, and its download then leads back to it."""
        for tab in tabs:
            answer = shown(_client, self._home + tab)
            assert (answer.status_code, answer.history) == (200, ()), answer.text

    def add(self, tab: str, path: str) -> None:
        add(_client, self._home + tab, _files(path))

    def enter(self, key: str, text: str) -> None:
        sent = {"cell": key, "actions": [{"enter": {key: text}}]}
        assert _client.post(f"{self._home}sheets/enter", json=sent).status_code == 200


def _files(name: str) -> dict[str, bytes]:
    path = Path(name)
    return {each.name: each.read_bytes() for each in (path.iterdir() if path.is_dir() else [path])}
