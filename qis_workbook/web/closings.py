"""A workspace whose return is a closing: raw tables, and a recipe that came with them or is written here."""

from dataclasses import replace
from typing import Any

from qis_workbook.actuarial.recipes import closing_of
from qis_workbook.actuarial.toml_file import Enclosed
from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import Closed
from qis_workbook.pipeline.options import Reading
from qis_workbook.web.bundles import RECIPE, text_of, unpacked, written_as
from qis_workbook.web.forms.drafts import SET, Draft
from qis_workbook.web.options import OF_A_CLOSING, OF_TEXT, Upload
from qis_workbook.web.workspace import Parts, ReturnSpace

_NEW_RECIPE = "closing.toml"


class ClosingSpace(ReturnSpace):
    label = "Closing"
    offers = OF_A_CLOSING
    on_adding = "A file takes the place of one with the same name."

    def __init__(self, parts: Parts) -> None:
        super().__init__(replace(parts, files=unpacked(parts.files, {})))
        self.before: Calculation | None = None
        """The last return that it had before anything was changed."""

    def change(self, **parts: Any) -> None:
        with self.lock:
            old, current = self.parts, None if parts.keys() == {"forms"} else self.at_hand
            if "files" in parts:
                files = parts["files"] = unpacked(parts["files"], old.files)
                if any(files[name] != old.files.get(name) for name in written_as(RECIPE, files)):
                    parts["recipe"] = ""  # a recipe that is dropped takes the place of the page's
            super().change(**parts)
            if current and current.filing.is_understood and old != self.parts:
                self.before = current.filing.calculation

    def with_files(self, kept: list[Upload], added: list[Upload]) -> dict[str, bytes]:
        return dict([*kept, *added])

    @property
    def recipes(self) -> list[str]:
        return written_as(RECIPE, self.parts.files)

    @property
    def name(self) -> str:
        return recipe_of(self.parts).name

    @property
    def stem(self) -> str:
        return self.name.rpartition("/")[2].rpartition(".")[0]

    @property
    def text(self) -> str:
        """Of the recipe, without the options."""
        return text_of(self.name, recipe_of(self.parts).files)

    @property
    def tables(self) -> dict[str, str]:
        """The name of each other file, by the way to it from the recipe."""
        recipe = recipe_of(self.parts)
        return {way: name for way, name in recipe.beside.items() if name != recipe.name}

    @property
    def draft(self) -> Draft:
        return Draft(self.text, list(self.tables))

    def read(self, parts: Parts) -> Closed:
        if len(written_as(RECIPE, parts.files)) > 1:
            raise UsageError("The files have several recipes. Choose one on the Closing tab.")
        if not parts.recipe and not written_as(RECIPE, parts.files):
            raise UsageError("Say what each file is, on the Closing tab.")
        return _run(_in_force(parts), parts)

    def recipe(self) -> Enclosed:
        """One that gives the current return, among the files."""
        parts = self.parts
        recipe = _in_force(parts, with_entries=True)
        has_run = parts.entries and self.at_hand
        if has_run and _run(recipe, parts).calculation.inputs != self.filing().calculation.inputs:
            raise UsageError(
                "A figure that you typed over a derived one would change others in a recipe. Take it back, "
                "or download the completed workbook from the Report tab."
            )
        return recipe


def recipe_of(parts: Parts) -> Enclosed:
    name = next(iter(written_as(RECIPE, parts.files)), _NEW_RECIPE)
    return Enclosed(name, {**parts.files, name: parts.recipe.encode() or parts.files.get(name, b"")})


def _in_force(parts: Parts, with_entries: bool = False) -> Enclosed:
    """With the options written into it, so that the command needs none."""
    recipe = recipe_of(parts)
    chosen = {name: value for name in OF_TEXT if (value := getattr(parts.options, name))}
    entries = parts.entries if with_entries else {}
    if not (chosen or entries or parts.options.trust_parameters):
        return recipe
    draft = Draft(text_of(recipe.name, recipe.files))
    draft.put((), chosen)
    draft.put((SET,), entries)
    remark = "\n# Run it with --trust-parameters.\n" * parts.options.trust_parameters
    return Enclosed(recipe.name, {**recipe.files, recipe.name: (draft.text + remark).encode()})


def _run(recipe: Enclosed, parts: Parts) -> Closed:
    return closing_of(recipe, {}, Reading(trust_parameters=parts.options.trust_parameters)).run().settled()
