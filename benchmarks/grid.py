"""The CPU time of server and page together, from Enter until the grid has drawn what follows from an entry.

    python -m benchmarks.grid

It needs Chromium.
"""

import time
from statistics import median

from playwright.sync_api import Page

from tests.support.browsing import chromium, serving
from tests.support.returns import sample_workbook

_ENTRIES = 5
# Of Solvency II, the second is on the largest sheet.
_CELLS = {
    "qis2_composite": ("market.equity.exposure", "nonlife.fire.written.gross"),
    "solvency2_composite": ("market.equity.type1.ordinary.exposure", "nonlife.cat.programme.windstorm.limit"),
}
_WATCH = """() => {
    const app = document.getElementById("typing");
    window.isDrawn = new Promise((done) => addEventListener("keydown", () => {
        const drawn = () => setTimeout(done);
        const observer = new MutationObserver(() => app.ariaBusy || requestAnimationFrame(drawn));
        observer.observe(app, { attributes: true });
    }, { once: true, capture: true }));
}"""


def milliseconds(page: Page, address: str, factor: int) -> list[float]:
    """Each entry is the cell's amount times the factor, and a little more."""
    page.goto(address)
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable")

    def seconds() -> float:
        metrics = {each["name"]: each["value"] for each in session.send("Performance.getMetrics")["metrics"]}
        return time.process_time() + float(metrics["ProcessTime"])

    amount, taken = float(page.locator("td #editor").input_value()), []
    for more in range(1, _ENTRIES + 1):
        page.keyboard.insert_text(f"{amount * factor + more:.0f}")
        page.evaluate(_WATCH)
        start = seconds()
        page.keyboard.press("Enter")
        page.evaluate("isDrawn")
        taken.append(1000 * (seconds() - start))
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
