"""A closing: what each file is, the options of its steps, and the answers to what it assumes or refuses."""

import posixpath
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import QisError, UsageError
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.cells import Cell
from qis_workbook.pipeline.closing import closed
from qis_workbook.pipeline.filing import understood
from qis_workbook.reader.formats.archive import zipped
from qis_workbook.supervisor.inbox.deliveries import Delivery
from qis_workbook.supervisor.inbox.folders import declared_study
from qis_workbook.web.answers import download, finished, go_to_outcome, opened, pages_of
from qis_workbook.web.bundles import PLAN, SCENARIOS, written_as
from qis_workbook.web.closings import ClosingSpace, recipe_of
from qis_workbook.web.forms import recipe
from qis_workbook.web.forms.drafts import SET, Draft
from qis_workbook.web.forms.fields import Card, Field, cells_card, conventions_of, refusal_of, take
from qis_workbook.web.uploads import by_name, chosen_options, uploaded
from qis_workbook.web.workspace import Current, Parts
from qis_workbook.writer.reports.comparison import Comparison, Stage
from qis_workbook.writer.reports.document import Figure, Tiles
from qis_workbook.writer.reports.impact import tile_of
from qis_workbook.writer.reports.workings import workings_file

drops = Blueprint("drop_closing", __name__, url_prefix="/closing")
pages = pages_of("closing", ClosingSpace, needs_return=False)

_LARGEST_BASE = 4_000_000
"""A larger file is a long table, and is not opened to see whether it is a return."""


class Question(NamedTuple):
    """An assumption, a refusal or an error, with what can answer it."""

    what: str
    remedy: str = ""
    place: str = ""
    effect: Figure | None = None
    fields: Sequence[tuple[Card, Field]] = ()
    tables: Sequence[str] = ()
    clash: str = ""
    findings: Sequence[Finding] = ()


class File(NamedTuple):
    name: str
    size: int
    role: str
    currency: str
    tab: str
    """That which takes it, if it is no part of the closing."""


@drops.post("")
def receive() -> ResponseReturnValue:
    if not (files := by_name(uploaded("files"))):
        raise UsageError("Choose the files of the closing.")
    return opened(ClosingSpace(Parts(files, chosen_options(ClosingSpace.offers))))


@pages.get("/closing")
def page(space: ClosingSpace) -> str:
    if len(space.recipes) > 1:
        return render_template("which_recipe.html")
    draft, shown = None, dict.fromkeys(("tiles", "errors", "assumed", "refused"))
    try:
        draft = Draft(space.text)
        if space.text:
            finished(space.reading())
            shown |= _outcome(space, draft)
    except QisError as error:
        shown["refused"] = _refused(space, draft, error) if draft else Question(str(error))
    return render_template(
        "closing.html",
        **shown,
        draft=draft,
        cards=_cards(draft) if draft else [],
        files=_files(space, draft) if draft else [],
        tables=list(_tables(space)),
        roles=recipe.roles(),
        without_base=(recipe.WHOLE, recipe.FIRM),
    )


def _cards(draft: Draft) -> list[Card]:
    firm = [] if "base" in draft.table(()) else [recipe.FIRM]
    return [*recipe.steps_of(draft), recipe.INPUTS, *firm, recipe.WHOLE]


def _tables(space: ClosingSpace) -> dict[str, str]:
    """The name of each file but the recipe, by the way to it from the recipe."""
    return {way: name for way, name in recipe_of(space.parts).beside.items() if name != space.name}


def _files(space: ClosingSpace, draft: Draft) -> list[File]:
    uses, contents = list(recipe.uses_in(draft)), space.parts.files
    tabs = {
        name: tab
        for kind, tab in ((PLAN, "Projection"), (SCENARIOS, "Stresses"))
        for name in written_as(kind, contents)
    }
    files = []
    for way, name in _tables(space).items():
        use = next((each for each in uses if each.is_of(way)), None)
        role, currency = (use.role, use.currency) if use else ("", "")
        if not space.text and len(contents[name]) < _LARGEST_BASE:
            role = "base" if declared_study(Delivery(name, (name,), content=contents[name])) else ""
        files.append(File(way, len(contents[name]), role, currency, tabs.get(name, "")))
    return files


def _outcome(space: ClosingSpace, draft: Draft) -> dict[str, Any]:
    current = space.current()
    filing = closed(current.filing)
    assumed = [
        _question(space, draft, each.remedy, each.table)._replace(
            what=each.what,
            place=", ".join(filter(None, (each.table, each.rows))),
            effect=None if each.effect is None else Figure(each.effect, 1, is_ratio=True, is_change=True),
        )
        for each in filing.assumptions
    ]
    errors = [each for each in current.report.findings if each.severity is Severity.ERROR]
    return {
        "tiles": _tiles(space.before, filing.calculation),
        "assumed": assumed,
        "errors": [_error(current, draft, each) for each in errors],
    }


def _tiles(before: Calculation | None, after: Calculation) -> Tiles:
    """With what the last change did."""
    is_alike = before is not None and before["general.unit"] == after["general.unit"]
    comparison = Comparison(before if before and is_alike else after, [Stage("", "", after)], (), (), True)
    unmoved = "unchanged" if is_alike else ""
    return Tiles([tile_of(comparison, move, unmoved) for move in comparison.main_moves[:3]])


def _question(space: ClosingSpace, draft: Draft, remedy: str, subject: str) -> Question:
    tables = list(_tables(space))
    answers = recipe.answers_to(remedy, subject, draft, tables)
    fields = [(card, card.field(name, draft, tables)) for card, name in answers.options]
    return Question("", remedy, fields=fields, tables=answers.tables, clash=answers.clash)


def _refused(space: ClosingSpace, draft: Draft, error: QisError) -> Question:
    refusal = refusal_of(error, _cards(draft))
    said = " ".join([refusal.message, *(each.message for each in refusal.findings)])
    base = " ".join(use.file for use in recipe.uses_in(draft) if use.role == "base")
    # A finding has a key of the return, or else a column of a table.
    places = [base if "." in (each.key or "") else each.sheet or each.message for each in refusal.findings]
    question = _question(space, draft, said, " ".join([refusal.message, *places]))
    if card := refusal.card:
        names = refusal.options or [name for name in ("file",) if name in card.options]
        fields = [(card, card.field(name, draft, list(_tables(space)))) for name in names]
        question = question._replace(place=card.title, fields=fields, tables=())
    return question._replace(what=refusal.message, remedy="", findings=refusal.findings)


def _error(current: Current, draft: Draft, finding: Finding) -> Question:
    """With a field for each input that it names."""
    keys = [finding.key, *re.findall(r"\w+(?:\.\w+)+", finding.message)]
    card = cells_card(_typed_cells(current, keys))
    fields = [(card, card.field(key, draft)) for key in card.options]
    return Question(finding.message, place=finding.place, fields=fields)


def _typed_cells(current: Current, keys: Iterable[str | None]) -> list[Cell]:
    """The inputs among these that no table gives."""
    filing = closed(current.filing)
    cells = filing.calculation.definition.cells
    typed = (key for key in keys if key in cells and all(key not in each for each in filing.derivations))
    return [cells[key] for key in typed if key and cells[key].is_typed_in]


@pages.post("/closing")
def answer(space: ClosingSpace) -> ResponseReturnValue:
    """The recipe's fields, or some of them; and a file in place of one of its tables."""
    with space.lock:
        draft, files, tables = Draft(space.text), dict(space.parts.files), _tables(space)
        current = space.at_hand
        keys = [name.removeprefix(f"{SET}/") for name in request.form]
        asked = [cells_card(_typed_cells(current, keys))] if current else []
        take(draft, [*_cards(draft), *asked], conventions_of(space))
        for number, way in enumerate(tables):
            for upload in uploaded(f"instead of {number}"):
                del files[tables[way]]
                name = posixpath.join(posixpath.dirname(tables[way]), upload.name)
                if name in files:
                    raise UsageError(f"There is a file {upload.name} already. Rename the new one.")
                files[name] = upload.content
                recipe.rename(draft, way, posixpath.join(posixpath.dirname(way), upload.name))
        _keep(space, draft, files=files)
    return go_to_outcome()


@pages.post("/closing/roles")
def say_what(space: ClosingSpace) -> ResponseReturnValue:
    """The form sends positions among the files, since a browser may respell a name."""
    with space.lock:
        draft, said = Draft(space.text), []
        take(draft, [recipe.WHOLE, recipe.FIRM], conventions_of(space))
        files = _files(space, draft)
        for number, file in enumerate(files):
            role = request.form.get(f"role {number}", file.role)
            currency = request.form.get(f"currency {number}", file.currency).strip()
            if not space.text or (role, currency) != (file.role, file.currency):
                recipe.rename(draft, file.name, None)
                said += [(file.name, role, currency)] * bool(role)
        if (again := request.form.get("again", "")) in _tables(space):
            said.append((again, request.form.get("again as", ""), ""))
        order = [role for group in recipe.roles().values() for role in group]
        for name, role, currency in sorted(
            said, key=lambda each: order.index(each[1]) if each[1] in order else 0
        ):  # a table before its companions
            recipe.assign(draft, name, role, currency)
        if not (said or space.text):
            raise UsageError("Say of at least one file what it is.")
        _keep(space, draft)
    return go_to_outcome()


@pages.post("/closing/files")
def add(space: ClosingSpace) -> ResponseReturnValue:
    with space.lock:
        space.change(files={**space.parts.files, **dict(uploaded("files"))})
    return go_to_outcome()


@pages.post("/closing/text")
def rewrite(space: ClosingSpace) -> ResponseReturnValue:
    space.change(recipe=request.form["text"].replace("\r\n", "\n"))
    return go_to_outcome()


@pages.post("/closing/which")
def choose(space: ClosingSpace) -> ResponseReturnValue:
    with space.lock:
        others = [name for n, name in enumerate(space.recipes) if n != request.form.get("recipe", type=int)]
        if len(others) < len(space.recipes):
            space.change(files={name: each for name, each in space.parts.files.items() if name not in others})
    return go_to_outcome()


@pages.post("/closing/entries")
def move_entries(space: ClosingSpace) -> ResponseReturnValue:
    """The steps see what the recipe sets. What is typed over its return comes after their first run."""
    with space.lock:
        if current := space.at_hand:
            understood(current.filing)
        draft = Draft(space.text)
        draft.put((SET,), space.parts.entries)
        _keep(space, draft)
        space.set_entries({})
    return go_to_outcome()


def _keep(space: ClosingSpace, draft: Draft, **parts: Any) -> None:
    space.change(**parts, **({} if draft.text == Draft(space.text).text else {"recipe": draft.text}))


@pages.get("/closing.zip")
def bundle(space: ClosingSpace) -> ResponseReturnValue:
    with space.lock:
        answer = download(zipped(space.recipe().files.items()), f"{space.stem}.zip")
        space.note_download("recipe", "entries")
    return answer


@pages.get("/closing.toml")
def saved(space: ClosingSpace) -> ResponseReturnValue:
    with space.lock:
        answer = download(space.recipe().files[space.name], f"{space.stem}.toml")
        space.note_download("recipe", "entries")
    return answer


@pages.get("/workings.xlsx")
def workings(space: ClosingSpace) -> ResponseReturnValue:
    content = workings_file(closed(space.filing()).workings, Path("workings.xlsx"))
    assert isinstance(content, bytes)
    return download(content, f"{space.stem}_workings.xlsx")
