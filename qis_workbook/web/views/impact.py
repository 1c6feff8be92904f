"""A return under the law that follows its own."""

from collections.abc import Mapping

from flask import abort, render_template, request
from flask.typing import ResponseReturnValue

from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition, is_asked_anew
from qis_workbook.pipeline.catalogue import caption_of, named_definition
from qis_workbook.pipeline.conversion import convert, convert_for_filing
from qis_workbook.pipeline.filing import Filing
from qis_workbook.pipeline.impact import compare
from qis_workbook.web.answers import download_document, finished, go_back, go_to, opened, pages_of
from qis_workbook.web.entries import settled, values_of
from qis_workbook.web.shelf import Notice, shelf
from qis_workbook.web.workspace import Parts, ReturnSpace, Workspace
from qis_workbook.writer.reports.comparison import Comparison
from qis_workbook.writer.reports.impact import impact_report

pages = pages_of("impact", ReturnSpace)

_ANSWERS = "answers"
"""The form with the inputs that only the later law has."""


class ConvertedSpace(ReturnSpace):
    """It follows the return that it was made from, and the answers that were given there."""

    label = "Converted return"
    offers = ()

    def __init__(self, original: ReturnSpace) -> None:
        super().__init__(Parts(), original)
        self.original = original
        self.year = later_year(original)

    @property
    def name(self) -> str:
        return f"{self.original.name}, under the law of {self.year}"

    @property
    def stem(self) -> str:
        return f"{self.original.stem}_{self.year}"

    def basis(self, parts: Parts) -> object:
        theirs = self.original.parts
        return self.original.basis(theirs), theirs.entries, _answers(self.original)

    def read(self, parts: Parts) -> Filing:
        filing = self.original.filing()
        return convert_for_filing(filing, _later_law(filing), _answers(self.original))

    def note_download(self, *names: str) -> None:
        super().note_download(*names)
        if "entries" in names:
            self.original.note_download(_ANSWERS)


def later_year(space: Workspace) -> int | None:
    current = space.at_hand
    later = current and caption_of(current.filing.calculation.definition.name).successor
    return caption_of(later).year if later else None


@pages.get("/impact")
def page(space: ReturnSpace) -> str:
    comparison, answers = _comparison(space), _answers(space)
    asked = {*answers, *comparison.questions, *(finding.key for finding in comparison.findings)}
    return render_template(
        "impact.html",
        document=impact_report(comparison),
        questions=[cell for cell in _new_inputs(space.filing()) if cell.key in asked],
        answers=answers,
        year=later_year(space),
    )


@pages.post("/impact")
def answer(space: ReturnSpace) -> ResponseReturnValue:
    """Both buttons send the answers."""
    filing = space.filing()
    typed = {cell.key: request.form.get(cell.key, "").strip() for cell in _new_inputs(filing)}
    law = _later_law(filing)
    answers = settled(law, {key: text for key, text in typed.items() if text}, space.decimal)
    if refusals := values_of(convert(filing, law, {}), answers)[1].findings:
        faults = {str(finding.key): finding.message for finding in refusals}
        return go_back(Notice("Nothing is changed. Correct the marked answers.", True, faults, typed, space))
    space.keep_form(_ANSWERS, answers)
    if "go_on" not in request.form:
        return go_to(".page")
    for earlier in shelf().family_of(space):
        if earlier.parent is space and isinstance(earlier, ConvertedSpace):
            return go_to("workspace.home", token=earlier.token)
    return opened(ConvertedSpace(space))


@pages.get("/impact.<any(html, xlsx):suffix>")
def saved(space: ReturnSpace, suffix: str) -> ResponseReturnValue:
    return download_document(impact_report(_comparison(space)), f"{space.stem}_impact.{suffix}")


def _answers(space: ReturnSpace) -> Mapping[str, str]:
    return dict(space.parts.forms.get(_ANSWERS, {}))


def _later_law(filing: Filing) -> Definition:
    return named_definition(caption_of(filing.calculation.definition.name).successor or abort(404))


def _new_inputs(filing: Filing) -> list[Cell]:
    earlier, later = filing.calculation.definition, _later_law(filing)
    return [cell for cell in later.inputs if is_asked_anew(cell.key, later, earlier)]


def _comparison(space: ReturnSpace) -> Comparison:
    current, filing, answers = space.current(), space.filing(), _answers(space)
    if not (year := later_year(space)):
        abort(404)
    doing = f"Calculating under the law of {year}"
    return finished(
        space.job(doing, lambda _: compare(filing, _later_law(filing), answers), current, answers)
    )
