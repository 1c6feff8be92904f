"""What a person does in the browser."""

import re

import pytest

PATIENCE_SECONDS = 60
DESKTOP, PHONE = 1200, 390


def file(name, data):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": data}


def drop(page, form, files):
    transfer = page.evaluate_handle(
        """files => {
            const transfer = new DataTransfer();
            for (const [name, data] of files) transfer.items.add(new File([new Uint8Array(data)], name));
            return transfer;
        }""",
        [[name, data if isinstance(data, int) else list(data)] for name, data in files.items()],
    )
    page.dispatch_event(f"{form} .zone", "drop", {"dataTransfer": transfer})


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def downloaded(page, name, folder):
    with page.expect_download() as download:
        link(page, name).click()
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def tab_to(page, target):
    """Moves the focus there with the Tab key alone."""
    target.wait_for()
    for _ in range(60):
        page.keyboard.press("Tab")
        if target.evaluate("element => element.matches(':focus-visible')"):
            return
    pytest.fail(f"The keyboard does not reach {target}")


def press(page, target):
    tab_to(page, target)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def assert_fits(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def tile(page, label):
    return page.locator(".tile", has_text=re.compile(f"^{label}"))
