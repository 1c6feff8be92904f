"""Files to upload."""

import io
import json
import zipfile

from tests.support.returns import sample

MARKUP = '<img src=x onerror="document.title=1"></style></header>{{7*7}}'


def pfs(**changes):
    """The sample of the smallest study as JSON. In a key, __ stands for a dot."""
    values = {"study": "pfs", **sample("pfs_life").inputs}
    return json.dumps(values | {k.replace("__", "."): v for k, v in changes.items()}, default=str).encode()


def market(count):
    return {f"firm{n}.json": pfs(general__name=f"Firm {n}", general__id=f"F{n}") for n in range(count)}


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def send(client, data, name="return.json", headers=None, **fields):
    return client.post("/return", data={"return": (io.BytesIO(data), name), **fields}, headers=headers)


def send_many(client, files, **fields):
    """The address of the workspace, once its results are there."""
    parts = [(io.BytesIO(data), name) for name, data in files.items()]
    address = client.post("/returns", data={"returns": parts, **fields}).location
    shown(client, address)
    return address


def shown(client, address):
    """The page that an address leads to, once its work is done."""
    while (answer := client.get(address, follow_redirects=True)).status_code == 202:
        pass
    return answer


def submit(client, address, **fields):
    """The page that a form leads to. It is sent from a page at its own address."""
    answer = client.post(address, data=fields, headers={"Referer": f"http://localhost{address}"})
    assert answer.status_code == 303
    return shown(client, answer.location)
