"""A return as a filing: XBRL, and EIOPA's templates as a workbook."""

from typing import NamedTuple

from flask import abort, render_template, request
from flask.typing import ResponseReturnValue

from qis_workbook.errors import QisError
from qis_workbook.filing.kinds import OWED
from qis_workbook.filing.taxonomy import MODULES, taxonomies
from qis_workbook.findings import Severity
from qis_workbook.model.standard_rules import ASSUMED
from qis_workbook.pipeline.export import Export, blank_templates, export_of
from qis_workbook.validation.report import has_errors
from qis_workbook.web.answers import download, finished, go_to_outcome, pages_of
from qis_workbook.web.forms.fields import refusal_of
from qis_workbook.web.jobs import Progress
from qis_workbook.web.options import Upload
from qis_workbook.web.tab_files import remember
from qis_workbook.web.uploads import uploaded
from qis_workbook.web.workspace import ReturnSpace
from qis_workbook.writer.reports.document import Block, Findings, Row, Section, Table
from qis_workbook.writer.reports.headlines import assumptions_among

pages = pages_of("filing", ReturnSpace)

_ASKED = "what is asked of the filing"


class Asked(NamedTuple):
    module: str | None = None
    taxonomy: str | None = None
    rows: tuple[Upload, ...] = ()


def _asked(space: ReturnSpace) -> Asked:
    asked: Asked = space.parts.forms.get(_ASKED, Asked())
    return asked


@pages.get("/filing")
def page(space: ReturnSpace) -> str:
    shown = {"asked": _asked(space), "versions": list(taxonomies())}
    try:
        made = _export(space)
    except QisError as error:
        return render_template("filing.html", **shown, made=None, refusal=refusal_of(error))
    cells = space.filing().calculation.definition.cells
    questions = {key: why for key, why in made.questions.items() if key in cells and cells[key].is_typed_in}
    return render_template(
        "filing.html",
        **shown,
        made=made,
        refusal=None,
        is_sound=not has_errors(made.findings),
        questions=[(cells[key], why) for key, why in questions.items()],
        blocks=_blocks(made, set(questions)),
    )


def _blocks(made: Export, asked: set[str]) -> list[Block]:
    """What the page asks for, or lists as a table, is left out of the findings."""
    questions = [each for each in made.missing if each.key in asked]
    findings = [
        each for each in made.findings if each.rule not in (OWED.id, ASSUMED.id) and each not in questions
    ]
    errors = [each for each in findings if each.severity is Severity.ERROR]
    owed = Table("", ("Template", "What it is, or lacks"), list(map(Row, made.owed.items())))
    return [
        Section("Errors", [Findings(errors)], "errors"),
        Section("Still owed", [owed], "owed"),
        assumptions_among(made.findings),
        Section("Warnings and notes", [Findings([each for each in findings if each not in errors])]),
    ]


@pages.post("/filing")
def ask(space: ReturnSpace) -> ResponseReturnValue:
    module, version = request.form.get("module") or None, request.form.get("taxonomy") or None
    if module not in (None, *MODULES) or version not in (None, *taxonomies()):
        abort(400)
    removed = request.form.getlist("remove", int)
    kept = [each for number, each in enumerate(_asked(space).rows) if number not in removed]
    rows = {each.name: each for each in (*kept, *uploaded("files"))}
    remember(space, _ASKED, Asked(module, version, tuple(rows.values())))
    return go_to_outcome()


@pages.post("/filing/answers")
def answer(space: ReturnSpace) -> ResponseReturnValue:
    cells = space.filing().calculation.definition.cells
    if typed := {key: text for key, text in request.form.items() if key in cells and text.strip()}:
        space.enter(typed)
    return go_to_outcome()


@pages.get("/filing.<any(xbrl, xlsx):suffix>")
def saved(space: ReturnSpace, suffix: str) -> ResponseReturnValue:
    made = _export(space)
    return download(made.content(name := f"{space.stem}_{made.module}.{suffix}"), name)


@pages.get("/public.xlsx")
def public(space: ReturnSpace) -> ResponseReturnValue:
    return download(_export(space).public().content(name := f"{space.stem}_sfcr.xlsx"), name)


@pages.get("/blank_templates.xlsx")
def blank(space: ReturnSpace) -> ResponseReturnValue:
    made = _export(space)
    return download(blank_templates(made.module, made.taxonomy), f"{made.module}-{made.taxonomy}.xlsx")


def _export(space: ReturnSpace) -> Export:
    current, filing, asked = space.current(), space.filing(), _asked(space)
    conventions = space.parts.options.reading().conventions

    def work(_: Progress) -> Export:
        made = export_of(
            filing, asked.module, asked.taxonomy, [each.open() for each in asked.rows], conventions
        )
        made.findings  # noqa: B018  (this runs EIOPA's rules)
        return made

    return finished(space.job("Checking the filing against EIOPA's rules", work, current, asked))
