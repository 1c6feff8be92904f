"""The return as a spreadsheet: to type it, to mend it, and to ask what if."""

from collections.abc import Mapping
from typing import Any

from flask import abort, render_template, request
from flask.typing import ResponseReturnValue

from qis_workbook.model.addresses import column_letters
from qis_workbook.validation.report import has_errors
from qis_workbook.web.answers import go_back, pages_of
from qis_workbook.web.entries import Entries
from qis_workbook.web.grid import Grid, wordy_columns
from qis_workbook.web.search import found, whereabouts
from qis_workbook.web.workspace import ReturnSpace
from qis_workbook.wording import counted
from qis_workbook.writer.reports.impact import before_and_after, tile_of
from qis_workbook.writer.workbook.captions import column_heading, reference_of

pages = pages_of("typing", ReturnSpace)

_AFTER_AN_ENTRY = "verdict tabs figures tools matches sheets turning banner hint about review"
_HELPERS = (
    before_and_after,
    column_heading,
    column_letters,
    counted,
    found,
    has_errors,
    reference_of,
    tile_of,
    whereabouts,
    wordy_columns,
)


@pages.get("/sheets")
def page(space: ReturnSpace) -> str:
    with space.lock:
        view = _view(space, request.args)
        state = _state(space, view)
    return render_template("grid/page.html", state=state, looks=state["looks"], **view)


@pages.post("/sheets")
def change(space: ReturnSpace) -> ResponseReturnValue:
    """One action, from a browser without script."""
    form = request.form
    _act(space, {"enter": {form["key"]: form["value"]}} if "value" in form else form)
    return go_back()


@pages.post("/sheets/enter")
def enter(space: ReturnSpace) -> dict[str, Any]:
    """The script's actions in their order, and then all that it shows."""
    sent, undone = request.get_json(), None
    with space.lock:
        for action in sent["actions"]:
            before = space.parts.entries
            _act(space, action)
            undone = _undone(space, action["do"], before) if action.get("do") in ("undo", "redo") else None
        view = _view(space, sent)
        return _state(space, view) | {"html": _parts(view, *_AFTER_AN_ENTRY.split()), "undone": undone}


@pages.get("/sheets/about")
def about(space: ReturnSpace) -> str:
    return _parts(_view(space, request.args), "hint", "about")


@pages.get("/sheets/find")
def find(space: ReturnSpace) -> str:
    return _parts(_view(space, request.args), "matches")


@pages.get("/sheets/version")
def version(space: ReturnSpace) -> str:
    """It changes whenever an open page is out of date."""
    return f"{space.current().version} {space.decimal} {space.has_unsaved_work}"


def _act(space: ReturnSpace, action: Mapping[str, Any]) -> None:
    match action:
        case {"enter": dict(texts)}:
            space.type(texts)
        case {"do": "restore", "key": restored}:
            space.set_entries({key: text for key, text in space.parts.entries.items() if key != restored})
        case {"do": "undo"}:
            space.undo()
        case {"do": "redo"}:
            space.redo()
        case {"do": "point" | "comma" as mark}:
            space.choose_decimal(mark)
        case _:
            abort(400)


def _undone(space: ReturnSpace, verb: str, before: Entries) -> dict[str, str] | None:
    """Where an undo or a redo took effect, which may be out of sight."""
    after, cells = space.parts.entries, space.current().filing.calculation.definition.cells
    keys = [key for key in {**before, **after} if before.get(key) != after.get(key) and key in cells]
    if not keys:
        return None
    more = f", and {counted(len(keys) - 1, 'more cell')}" * (len(keys) > 1)
    return {"key": keys[0], "remark": f"{verb.capitalize()}ne: {'!'.join(cells[keys[0]].location())}{more}."}


def _view(space: ReturnSpace, asked: Mapping[str, str]) -> dict[str, Any]:
    """What the templates need. A cell brings its sheet, and a sheet opens at its first input."""
    with space.lock:
        grid = Grid(space.reading().outcome(), space.current(), space.parts.entries, space.decimal)
    definition = grid.calculation.definition
    here = definition.find(asked.get("cell", ""))
    named = (each for each in definition.sheets if each.name == asked.get("sheet"))
    sheet = next(named, definition.sheets[0]) if here is None else here.table.sheet
    if here is None:
        cells = (cell for table in sheet.tables for cell in table)
        here = min(cells, key=lambda cell: cell.formula is not None, default=None)
    helpers = {each.__name__: each for each in _HELPERS}
    return {"grid": grid, "sheet": sheet, "here": here, "query": asked.get("q", "").strip(), **helpers}


def _state(space: ReturnSpace, view: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "looks": view["grid"].looks(view["sheet"]),
        "inputs": view["grid"].inputs,
        "title": space.title,
        "isUnsaved": space.has_unsaved_work,
        "version": version(space),
    }


def _parts(view: Mapping[str, Any], *names: str) -> str:
    return render_template("grid/live.html", names=names, **view)
