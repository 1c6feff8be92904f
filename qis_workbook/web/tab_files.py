"""The scenarios or the plan of a workspace: a TOML file that was uploaded, or is written in a form."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flask import Response, request

from qis_workbook.actuarial.toml_file import Enclosed
from qis_workbook.errors import QisError, UsageError
from qis_workbook.reader.formats.archive import zipped
from qis_workbook.web.answers import download
from qis_workbook.web.bundles import text_of, unpacked, written_as
from qis_workbook.web.forms.drafts import Draft
from qis_workbook.web.forms.fields import Card, conventions_of, refusal_of, take
from qis_workbook.web.uploads import by_name, uploaded
from qis_workbook.web.workspace import ReturnSpace, Workspace
from qis_workbook.writer.reports.document import Document


@dataclass(frozen=True)
class TabFile:
    space: ReturnSpace
    kind: str
    cards: Callable[[Draft], Sequence[Card]]
    outline: str = ""
    """What its form starts from."""

    @property
    def _added(self) -> Mapping[str, bytes]:
        return dict(self.space.parts.forms.get(f"files of the {self.kind}", {}))

    @property
    def file(self) -> Enclosed:
        """It sees the files that were added on its tab, and those of the workspace."""
        files = {**self.space.parts.files, **self._added}
        found = [*written_as(self.kind, self._added), *written_as(self.kind, files), f"{self.kind}.toml"]
        typed = self.space.parts.forms.get(self.kind)
        return Enclosed(
            found[0], files | {found[0]: files.get(found[0], b"") if typed is None else typed.encode()}
        )

    @property
    def text(self) -> str:
        """Nothing, if only comments are left."""
        text = text_of(self.file.name, self.file.files)
        return text if re.search(r"^\s*[^#\s]", text, re.MULTILINE) else ""

    @property
    def draft(self) -> Draft:
        return Draft(self.text or self.outline)

    def shown_with(self, report: Callable[[], Document | None]) -> dict[str, Any]:
        """For a template: its form, and the report or the reason why there is none."""
        draft, cards, document, refusal = None, [], None, None
        try:
            cards = list(self.cards(draft := self.draft))
            document = report()
        except QisError as error:
            refusal = refusal_of(error, cards)
        return {"own": self, "draft": draft, "cards": cards, "document": document, "refusal": refusal}

    def receive(self) -> None:
        """What the request sends: files, the whole text, or the form's fields."""
        with self.space.lock:
            if files := unpacked(by_name(uploaded("files")), {}):
                self._add(files)
            elif "text" in request.form:
                self.space.keep_form(self.kind, request.form["text"].replace("\r\n", "\n").strip())
            elif "version" in request.form:
                take(draft := self.draft, self.cards(draft), conventions_of(self.space))
                if draft.text != Draft(self.text).text:
                    self.space.keep_form(self.kind, draft.text)

    def _add(self, files: dict[str, bytes]) -> None:
        own, kept = written_as(self.kind, files), dict(self._added)
        if len(own) > 1:
            raise UsageError(f"Both {own[0]} and {own[1]} could be the {self.kind}. Drop one of them.")
        if not own and (others := [name for name in files if name.lower().endswith(".toml")]):
            raise UsageError(f"{others[0]} does not hold the {self.kind}. Check that it is the right file.")
        if own:
            kept = {name: kept[name] for name in kept if name not in written_as(self.kind, kept)}
            self.space.keep_form(self.kind, None)
        remember(self.space, f"files of the {self.kind}", kept | files)

    def download(self) -> Response:
        """Alone; or as a zip archive, with the tables that were added for it."""
        file = self.file
        self.space.note_download(self.kind)
        if self._added.keys() <= {file.name}:
            return download(file.files[file.name], file.name.rpartition("/")[2])
        return download(
            zipped((name, file.files[name]) for name in {file.name: None, **self._added}), f"{self.kind}.zip"
        )


def remember(space: Workspace, name: str, choice: Any) -> None:
    """A choice or an upload of a tab, which unlike typed work is no loss."""
    with space.lock:
        space.keep_form(name, choice)
        space.note_download(name)
