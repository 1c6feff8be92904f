"""Draws the manual's pictures from the product as it is: `python -m tools.pictures`.

Needs Chromium, LibreOffice and pdftoppm.
"""

import gc
import io
import json
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL import Image, ImageOps

import qis_workbook as qis
from qis_workbook.api.returns import filing_of
from qis_workbook.pipeline.impact import compare
from qis_workbook.pipeline.samples import sample_of
from qis_workbook.supervisor import aggregate, write_report
from qis_workbook.writer.reports.formats import render
from qis_workbook.writer.reports.impact import impact_report
from tests.studies.qis5.firms import sound_return
from tests.support.browsing import chromium, serving
from tests.support.engines import soffice
from tests.support.environment import program

IMAGES = Path(__file__).parents[1] / "docs" / "images"
SHEET = "I.2 "
FIRMS = 40
WIDTH = 1060
MARGIN = 16


def workbook(completed: qis.Return, folder: Path) -> Image.Image:
    """The first printed page of the sheet, as LibreOffice has recalculated it."""
    completed.write(folder / "workbook.xlsx")
    first_pages = 'pdf:calc_pdf_Export:{"PageRange":{"type":"string","value":"1-10"}}'
    soffice(folder, "--convert-to", first_pages, "--outdir", folder, folder / "workbook.xlsx")
    pdf = folder / "workbook.pdf"
    texts = _output("pdftotext", "-layout", pdf, "-").decode().split("\f")
    scr = f"{completed['scr.total']:,.0f}"
    number = next(n for n, text in enumerate(texts, 1) if text.lstrip().startswith(SHEET) and scr in text)
    page = Image.open(io.BytesIO(_output("pdftoppm", "-png", "-r", 120, "-f", number, "-l", number, pdf)))
    above_footer = page.convert("RGB").crop((0, 0, page.width, round(0.93 * page.height)))
    return ImageOps.expand(above_footer.crop(ImageOps.invert(above_footer).getbbox()), MARGIN, "white")


def _output(name: str, *arguments: object) -> bytes:
    return subprocess.run([program(name), *map(str, arguments)], check=True, capture_output=True).stdout


def fictional_market(folder: Path) -> Path:
    folder.mkdir()
    for seed in range(FIRMS):
        firm = sound_return(seed)
        values = {"study": firm.study.name, **firm.inputs}
        (folder / f"{seed}.json").write_text(json.dumps(values, default=str), encoding="utf-8")
    return folder


def impact_page(completed: qis.Return) -> bytes:
    """The same insurer's sample of 2027 answers what only the new law asks."""
    later = qis.read(sample_of("solvency2-2027", "composite"))
    answers = {key: value for key, value in later.inputs.items() if key not in completed}
    comparison = compare(filing_of(completed), filing_of(later).calculation.definition, answers)
    return render(impact_report(comparison), ".html")


def pages(completed: qis.Return, folder: Path) -> Iterator[tuple[str, Image.Image]]:
    """Each page from its top to the end of one of its parts."""
    write_report(completed, folder / "report.html")
    (folder / "impact.html").write_bytes(impact_page(completed))
    aggregate(fictional_market(folder / "returns")).write(folder / "market.html")
    with serving() as address, chromium() as browser:
        page = browser.new_page(viewport={"width": WIDTH, "height": 600})
        for name, last in (
            ("report", "section"),
            ("impact", "figure"),
            ("market", "section:has(.drawing)"),
            ("serve", ".pair + .pair"),
        ):
            page.goto(address if name == "serve" else (folder / f"{name}.html").as_uri())
            bottom = page.locator(last).first.evaluate("part => part.getBoundingClientRect().bottom")
            clip = {"x": 0, "y": 0, "width": WIDTH, "height": bottom + MARGIN - 4}
            yield name, Image.open(io.BytesIO(page.screenshot(full_page=True, clip=clip)))
        page.get_by_role("button", name="Try a sample").click()
        page.get_by_role("link", name="Sheets and what if").click()
        page.set_viewport_size({"width": 1280, "height": 720})
        page.goto(f"{page.url}?cell=market.equity.symmetric_adjustment", wait_until="networkidle")
        page.keyboard.type("9%\n")
        page.get_by_text("Your changes").wait_for()
        yield "sheets", Image.open(io.BytesIO(page.screenshot()))


def save(name: str, picture: Image.Image) -> None:
    few_colours = picture.convert("RGB").quantize(128, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
    few_colours.save(IMAGES / f"{name}.png", optimize=True)


def main() -> None:
    gc.set_threshold(1_000_000)  # as the program does, or building the studies is slow
    completed = qis.read(sample_of("solvency2-2026", "composite"))
    with tempfile.TemporaryDirectory() as folder:
        save("workbook", workbook(completed, Path(folder)))
        for name, picture in pages(completed, Path(folder)):
            save(name, picture)


if __name__ == "__main__":
    main()
