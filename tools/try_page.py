"""Starts the installed `qis serve`, and checks a return on its page. Needs only the standard library.

Usage: python tools/try_page.py RETURN
"""

import re
import subprocess
import sys
from http import HTTPStatus
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import ProxyHandler, Request, build_opener

_BOUNDARY = "between-the-parts-of-the-form"


def try_page(accepted: Path) -> None:
    """Fails unless the page takes this return, with all its scripts, and gives the completed workbook."""
    with subprocess.Popen(["qis", "serve", "--port", "0", "--no-browser"], stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout
            address = server.stdout.readline().decode().strip()
            assert address.startswith("http://127.0.0.1:"), address
            start, report = _fetch(address).decode(), _fetch(_upload(address, accepted)).decode()
            assert "Accepted" in report, report[-2000:]
            for path in set(re.findall(r'<(?:script|link)[^>]* (?:src|href)="(/[^"]+)"', start + report)):
                assert _fetch(urljoin(address, path)), path
            workbook = re.findall(r'href="(/[^"]+/completed\.xlsx)"', report)[0]
            assert _fetch(urljoin(address, workbook)).startswith(b"PK")
        finally:
            server.terminate()


def _upload(address: str, file: Path) -> Request:
    heading = f'Content-Disposition: form-data; name="return"; filename="{file.name}"'
    body = f"--{_BOUNDARY}\r\n{heading}\r\n\r\n".encode() + file.read_bytes()
    headers = {"Content-Type": f"multipart/form-data; boundary={_BOUNDARY}"}
    return Request(urljoin(address, "/return"), body + f"\r\n--{_BOUNDARY}--\r\n".encode(), headers)


def _fetch(request: str | Request) -> bytes:
    """A page that is still at work is asked for again."""
    with build_opener(ProxyHandler({})).open(request, timeout=300) as answer:
        return _fetch(answer.url) if answer.status == HTTPStatus.ACCEPTED else bytes(answer.read())


if __name__ == "__main__":
    try_page(Path(sys.argv[1]))
