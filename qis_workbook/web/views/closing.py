"""A closing: what each file is, the options of its steps, and the answers to what it assumes or refuses."""

import posixpath
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import QisError, UsageError
from qis_workbook.findings import Severity
from qis_workbook.pipeline.closing import Closing, closed
from qis_workbook.pipeline.filing import understood
from qis_workbook.reader.formats.archive import zipped
from qis_workbook.supervisor.inbox.deliveries import Delivery
from qis_workbook.supervisor.inbox.folders import declared_study
from qis_workbook.web.answers import download, finished, go_to_outcome, pages_of, received
from qis_workbook.web.bundles import PLAN, SCENARIOS, written_as
from qis_workbook.web.closings import ClosingSpace
from qis_workbook.web.forms import questions, recipe
from qis_workbook.web.forms.drafts import SET, Draft
from qis_workbook.web.forms.fields import conventions_of, take
from qis_workbook.web.uploads import uploaded
from qis_workbook.writer.reports.comparison import Comparison, Stage
from qis_workbook.writer.reports.document import Tiles
from qis_workbook.writer.reports.impact import tile_of
from qis_workbook.writer.reports.workings import workings_file
from qis_workbook.writer.workbook.header import unit_in_words

drops = Blueprint("drop_closing", __name__, url_prefix="/closing")
pages = pages_of("closing", ClosingSpace, needs_return=False)

_LARGEST_BASE = 4_000_000
"""A larger file is a long table, and is not opened to see whether it is a return."""


class File(NamedTuple):
    name: str
    size: int
    role: str
    currency: str
    tab: str
    """That which takes it, if it is no part of the closing."""


@drops.post("")
def receive() -> ResponseReturnValue:
    return received(ClosingSpace, "files", "Choose the files of the closing.")


@pages.get("/closing")
def page(space: ClosingSpace) -> str:
    if len(space.recipes) > 1:
        return render_template("which_recipe.html")
    draft, shown = None, dict.fromkeys(("tiles", "errors", "warnings", "assumed", "overridden", "refused"))
    try:
        draft = space.draft
        if space.text:
            finished(space.reading())
            shown |= _outcome(space, draft)
    except QisError as error:
        shown["refused"] = questions.of_refusal(error, draft) if draft else questions.Question(str(error))
    return render_template(
        "closing.html",
        **shown,
        draft=draft,
        cards=recipe.cards_of(draft) if draft else [],
        files=_files(space, draft) if draft else [],
        roles=recipe.roles(),
        without_base=(recipe.WHOLE, recipe.FIRM),
    )


def _files(space: ClosingSpace, draft: Draft) -> list[File]:
    uses, contents = list(recipe.uses_in(draft)), space.parts.files
    tabs = {
        name: tab
        for kind, tab in ((PLAN, "Projection"), (SCENARIOS, "Stresses"))
        for name in written_as(kind, contents)
    }
    base, files = "" if space.text else _only_return(contents), []
    for way, name in space.tables.items():
        use = next((each for each in uses if each.is_of(way)), None)
        role, currency = (use.role, use.currency) if use else ("base" * (name == base), "")
        files.append(File(way, len(contents[name]), role, currency, tabs.get(name, "")))
    return files


def _only_return(files: Mapping[str, bytes]) -> str:
    """Of several, one may be last year's."""
    small = (
        Delivery(name, (name,), content=each) for name, each in files.items() if len(each) < _LARGEST_BASE
    )
    returns = [each.name for each in small if declared_study(each)]
    return returns[0] if len(returns) == 1 else ""


def _outcome(space: ClosingSpace, draft: Draft) -> dict[str, Any]:
    current = space.current()
    filing = closed(current.filing)
    findings, typed = current.report.findings, space.parts.entries
    shown = {
        name: [questions.of_finding(each, filing, typed, draft) for each in findings if each.severity is kind]
        for name, kind in (("errors", Severity.ERROR), ("warnings", Severity.WARNING))
    }
    if not filing.is_understood:  # the figures would be wrong, and look right
        return shown
    assumed = [questions.of_assumption(each, draft) for each in filing.assumptions]
    tiles, read = _tiles(space.before, filing.calculation), closed(space.reading().outcome().filing)
    unit = unit_in_words(filing.calculation)
    return {
        **shown,
        "assumed": assumed,
        "tiles": tiles,
        "unit": unit,
        "overridden": _overridden(read.closing),
    }


def _overridden(closing: Closing) -> list[str]:
    """What the recipe sets, though the base has another figure. It may be left over from the last closing."""
    in_base = {key: value for source, _ in closing.base.sources for key, value in source.given.items()}
    return [key for key, value in closing.changes.items() if in_base.get(key) not in (None, value)]


def _tiles(before: Calculation | None, after: Calculation) -> Tiles:
    """With what the last change did."""
    is_alike = before is not None and before["general.unit"] == after["general.unit"]
    comparison = Comparison(before if before and is_alike else after, [Stage("", "", after)], (), (), True)
    unmoved = "unchanged" if is_alike else ""
    return Tiles([tile_of(comparison, move, unmoved) for move in comparison.main_moves[:3]])


@pages.post("/closing")
def answer(space: ClosingSpace) -> ResponseReturnValue:
    """The recipe's fields, or some of them; and a file in place of one of its tables."""
    with space.lock:
        draft, files, tables = space.draft, dict(space.parts.files), space.tables
        current = space.at_hand
        keys = [name.removeprefix(f"{SET}/") for name in request.form]
        asked = [questions.inputs_among(keys, closed(current.filing))] if current else []
        take(draft, [*recipe.cards_of(draft), *asked], conventions_of(space))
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
        draft, said = space.draft, []
        take(draft, [recipe.WHOLE, recipe.FIRM], conventions_of(space))
        for number, file in enumerate(_files(space, draft)):
            role = request.form.get(f"role {number}", file.role)
            currency = request.form.get(f"currency {number}", file.currency).strip()
            if not space.text or (role, currency) != (file.role, file.currency):
                recipe.rename(draft, file.name, None)
                if any(use.is_of(file.name) for use in recipe.uses_in(draft)):
                    raise UsageError(
                        f"The recipe names the whole folder of {file.name}. Change that in its step."
                    )
                said += [(file.name, role, currency)] * bool(role)
        if (again := request.form.get("again", "")) in draft.files:
            said.append((again, request.form.get("again as", ""), ""))
        recipe.assign_all(draft, said)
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
        draft = space.draft
        draft.put((SET,), space.parts.entries)
        _keep(space, draft)
        space.set_entries({})
    return go_to_outcome()


def _keep(space: ClosingSpace, draft: Draft, **parts: Any) -> None:
    space.change(**parts, **({} if draft.text == space.draft.text else {"recipe": draft.text}))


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
