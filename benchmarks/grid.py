"""How long the grid of `qis serve` takes from Enter until it has drawn the new figures and findings.

    python -m benchmarks.grid

It needs Chromium.
"""

from statistics import median

from playwright.sync_api import Page

from tests.support.browsing import chromium, serving
from tests.support.returns import sample_workbook

_ENTRIES = 9
# Of Solvency II, the second is on the largest sheet.
_CELLS = {
    "qis2_composite": ("market.equity.exposure", "nonlife.fire.written.gross"),
    "solvency2_composite": ("market.equity.type1.ordinary.exposure", "nonlife.cat.programme.windstorm.limit"),
}
_TIMER = """() => {
    const app = document.getElementById("typing");
    window.taken = new Promise((done) => addEventListener("keydown", ({ timeStamp }) => {
        const drawn = () => setTimeout(() => done(performance.now() - timeStamp));
        const observer = new MutationObserver(() => app.ariaBusy || requestAnimationFrame(drawn));
        observer.observe(app, { attributes: true });
    }, { once: true, capture: true }));
}"""


def milliseconds(page: Page, address: str, factor: int) -> list[float]:
    """Each entry is the cell's amount times the factor, and a little more."""
    page.goto(address)
    amount, taken = float(page.locator("td #editor").input_value()), []
    for more in range(1, _ENTRIES + 1):
        page.keyboard.insert_text(f"{amount * factor + more:.0f}")
        page.evaluate(_TIMER)
        page.keyboard.press("Enter")
        taken.append(page.evaluate("taken"))
        page.keyboard.press("Control+z")
        page.wait_for_selector("#undo:disabled")
        page.wait_for_timeout(300)
    return taken


def main() -> None:
    with serving() as address, chromium() as browser:
        page = browser.new_page(base_url=address, viewport={"width": 1366, "height": 768})
        for name, keys in _CELLS.items():
            upload = {"name": f"{name}.xlsx", "mimeType": "application/zip", "buffer": sample_workbook(name)}
            home = page.request.post("/return", multipart={"return": upload}, max_redirects=0)
            for key in keys:
                for what, factor in (("sound", 1), ("a thousand times too large", 1000)):
                    taken = milliseconds(page, f"{home.headers['location']}sheets?cell={key}", factor)
                    print(
                        f"{name}, {key}, {what}: median {median(taken):.0f} ms, longest {max(taken):.0f} ms"
                    )


if __name__ == "__main__":
    main()
