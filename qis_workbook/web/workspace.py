"""One upload, or one blank return, with all that was chosen and typed for it since.

It is data. To change a file, an option, the recipe or an entry is to replace a part, and read again.
"""

from __future__ import annotations

import secrets
import threading
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from itertools import count
from pathlib import PurePosixPath
from typing import Any, ClassVar

from qis_workbook.errors import InputError, UsageError
from qis_workbook.findings import Finding
from qis_workbook.pipeline.filing import Filing, understood
from qis_workbook.pipeline.reading import read_filing
from qis_workbook.reader.spelling.conventions import DecimalMark
from qis_workbook.validation.report import Report
from qis_workbook.web.entries import Entries, in_doubt, settled, typed_over, values_of
from qis_workbook.web.jobs import Job, Outcome, Progress
from qis_workbook.web.options import OF_A_RETURN, Options, Upload, controls
from qis_workbook.web.remedies import reworded
from qis_workbook.web.uploads import by_name
from qis_workbook.wording import listed

_MOST_UNDONE = 500


@dataclass(frozen=True)
class Parts:
    files: Mapping[str, bytes] = field(default_factory=dict)
    options: Options = field(default_factory=Options)
    recipe: str = ""
    """That of a closing, where it was written or changed on the page."""
    entries: Entries = field(default_factory=dict)
    """The inputs and parameters that were typed over the files'."""
    forms: Mapping[str, Any] = field(default_factory=dict)
    """What was typed on a tab and is no part of the return, such as scenarios, by a name of the tab's."""

    @property
    def uploads(self) -> list[Upload]:
        return [Upload(*each) for each in self.files.items()]

    @property
    def typed(self) -> dict[str, Any]:
        return {"entries": self.entries, "recipe": self.recipe, **self.forms}


def _bytes_in(part: object) -> int:
    if isinstance(part, Mapping | tuple):
        return sum(map(_bytes_in, part.values() if isinstance(part, Mapping) else part))
    return len(part) if isinstance(part, bytes) else 0


class Workspace:
    """Each kind of upload has a subclass."""

    label: ClassVar[str]
    offers: ClassVar[tuple[str, ...]] = OF_A_RETURN
    """The options that it takes."""
    on_adding: ClassVar[str] = "They are read with the others."
    """What `with_files` does."""

    def __init__(self, parts: Parts, parent: Workspace | None = None) -> None:
        self.parts = parts
        self.parent = parent
        """What it was made from, and is forgotten with."""
        self.token = secrets.token_urlsafe(24)
        self.opened = datetime.now()
        self.lock = threading.RLock()
        self._jobs: dict[str, tuple[object, Job[Any]]] = {}
        self._downloaded: dict[str, Any] = {}

    @property
    def name(self) -> str:
        """What it is of."""
        return listed(list(self.parts.files), 2)

    @property
    def title(self) -> str:
        return self.label

    @property
    def stem(self) -> str:
        """What its downloads are named after."""
        return PurePosixPath(next(iter(self.parts.files), "return")).stem

    @property
    def at_hand(self) -> Current | None:
        """Its one return, if it has one that can be had without waiting."""
        return None

    @property
    def size(self) -> int:
        return _bytes_in((self.parts.files, vars(self.parts.options), self.parts.forms))

    @property
    def options_in_force(self) -> list[str]:
        chosen = vars(self.parts.options)
        return [control.shown(chosen[name]) for name, control in controls().items() if chosen[name]]

    def change(self, **parts: Any) -> None:
        with self.lock:
            self.parts = replace(self.parts, **parts)

    def with_files(self, kept: list[Upload], added: list[Upload]) -> dict[str, bytes]:
        return by_name([*kept, *added])

    def keep_form(self, name: str, content: object) -> None:
        with self.lock:
            self.change(forms={**self.parts.forms, name: content})

    @property
    def has_unsaved_work(self) -> bool:
        return any(each and each != self._downloaded.get(name) for name, each in self.parts.typed.items())

    def note_download(self, *names: str) -> None:
        """The user now has a file with the `entries`, the `recipe`, or the form of that name."""
        self._downloaded |= {name: self.parts.typed.get(name) for name in names}

    def job(self, doing: str, work: Callable[[Progress], Outcome], *rests_on: object) -> Job[Outcome]:
        """The job that is `doing` this. It starts anew only when what it rests on is no longer equal."""
        with self.lock:
            basis, job = self._jobs.get(doing, (None, None))
            if job is None or basis != rests_on:
                if job is not None:
                    job.stop()
                self._jobs[doing] = _, job = rests_on, Job(doing, work)
            return job

    @property
    def is_busy(self) -> bool:
        return not all(job.is_over() for _, job in list(self._jobs.values()))

    def stop(self) -> None:
        with self.lock:
            while self._jobs:
                self._jobs.popitem()[1][1].stop()


@dataclass(frozen=True, eq=False)
class Current:
    """A return at one moment. It is equal only to itself, so a job can rest on it."""

    name: str
    filing: Filing
    version: int = field(default_factory=count().__next__)

    @cached_property
    def faults(self) -> list[Finding]:
        """The findings that are quick: no assumption of a closing is weighed, and no cause is sought."""
        return reworded(self.filing.faults(seek_causes=False))

    @cached_property
    def report(self) -> Report:
        return Report(
            self.name, self.filing.calculation.definition.name, reworded(tuple(self.filing.findings()))
        )


class ReturnSpace(Workspace):
    """It has one current return: what its files give, or the blank of its study, under what was typed."""

    label = "Return"
    on_adding = "A corrected file takes the place of the return. A group's takes its solo returns beside it."

    def __init__(self, parts: Parts, parent: Workspace | None = None) -> None:
        super().__init__(parts, parent)
        self.earlier = deque[Entries](maxlen=_MOST_UNDONE)
        self.undone = deque[Entries]()
        self.decimal: DecimalMark | None = None
        """The mark that the person types with, once they have said so."""
        self._typed_over: tuple[object, Current] | None = None

    def read(self, parts: Parts) -> Filing:
        """The return without the entries."""
        if not parts.files and not parts.options.study:
            raise UsageError("There is nothing to read. Add a file, or choose a study with --study.")
        filing = read_filing([each.open() for each in parts.uploads] or [{}], parts.options.reading())
        if sum(not source.is_member for source, _ in filing.sources) > 1:
            raise UsageError(
                "Several files make one return only as a group's return with its solo returns. Remove all "
                "but one under Files and options, or drop them on Many returns."
            )
        return filing

    def with_files(self, kept: list[Upload], added: list[Upload]) -> dict[str, bytes]:
        current = self.at_hand
        is_group = current is not None and current.filing.calculation.definition.members is not None
        return dict(added if len(kept) == len(added) == 1 and not is_group else [*kept, *added])

    def basis(self, parts: Parts) -> object:
        """All that `read` rests on."""
        return parts.files, parts.options, parts.recipe

    def reading(self) -> Job[Current]:
        """It gives the return without the entries."""
        parts = self.parts

        def work(_: Progress) -> Current:
            read = Current(self.name, self.read(parts))
            read.report  # noqa: B018  (a closing takes long to weigh its assumptions)
            return read

        return self.job(f"Reading the {self.label.lower()}", work, self.basis(parts))

    def current(self) -> Current:
        """What every tab shows. It waits for the reading, and raises what keeps the files from being read."""
        read, entries = self.reading().outcome(), self.parts.entries
        if not entries:
            return read
        known = self._typed_over
        if known is None or known[0] != (read, entries):
            known = (read, entries), Current(self.name, typed_over(read.filing, entries))
            self._typed_over = known
        return known[1]

    def filing(self) -> Filing:
        """The current return, to calculate with. After a misread value, figures would only look right."""
        return understood(self.current().filing)

    @property
    def at_hand(self) -> Current | None:
        return self.current() if self.reading().has_outcome else None

    @property
    def name(self) -> str:
        return super().name or "Typed from blank"

    @property
    def title(self) -> str:
        current = self.at_hand
        return (
            str(current.filing.calculation["general.name"] or "Unnamed undertaking")
            if current
            else self.label
        )

    @property
    def stem(self) -> str:
        return super().stem if self.parts.files else self.parts.options.study or "return"

    def type(self, texts: Entries) -> None:
        """One step that can be undone. What cannot be used is kept too, and is a finding."""
        with self.lock:
            step = settled(self.current().filing.calculation.definition, texts, self.decimal)
            others = {key: text for key, text in self.parts.entries.items() if key not in step}
            self.set_entries(others | step)

    def enter(self, texts: Entries) -> None:
        """The same for the fields of a form: if any of them is refused, nothing is kept."""
        with self.lock:
            filing = self.current().filing
            step = settled(filing.calculation.definition, texts, self.decimal)
            if refusals := values_of(filing, step)[1].findings:
                raise InputError(refusals)
            self.type(step)

    def choose_decimal(self, mark: DecimalMark) -> None:
        """It settles the numbers that wait for it, and leaves those that were read before."""
        with self.lock:
            self.decimal = mark
            self.type(in_doubt(self.current().filing.calculation.definition, self.parts.entries))

    def set_entries(self, entries: Entries) -> None:
        """One step that can be undone, such as to take an entry back."""
        with self.lock:
            if entries != self.parts.entries:
                self.earlier.append(self.parts.entries)
                self.undone.clear()
                self.change(entries=entries)

    def undo(self) -> None:
        self._step(self.earlier, self.undone)

    def redo(self) -> None:
        self._step(self.undone, self.earlier)

    def _step(self, source: deque[Entries], target: deque[Entries]) -> None:
        with self.lock:
            if source:
                target.append(self.parts.entries)
                self.change(entries=source.pop())
