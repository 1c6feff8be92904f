"""Words a message's remedy as the page's own control. Below the page, remedies name flags and commands."""

import re
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from qis_workbook.actuarial.remedies import (
    ENTRIES,
    FROM_THE_BASE,
    FURTHER_CURVE,
    UNIT_OF_A_TABLE,
    Phrases,
    rephrased,
)
from qis_workbook.findings import Finding
from qis_workbook.web.options import controls
from qis_workbook.writer.reports.document import Message, Sentences

_Thing = TypeVar("_Thing")

_OPTIONS = "under Files and options"
_COMPLETED = "“Completed workbook” on the Report tab"
_ALONE = "Drop it by itself on “One return”"

_PHRASES: Phrases = {
    # Reading a return
    r"Start from `qis template`, or describe its layout with --map and --study": (
        f"Begin with a template from the start page, or give a “Mapping file” and the “Study” {_OPTIONS}"
    ),
    r"pass (--decimal|--date-order) \w+ or --[\w-]+ \w+": r"choose the \1",
    r"pass (--study|--encoding)": r"choose the \1",
    r"Pass the right file with --parameters,": "Give the right “Parameter file”,",
    r"pass --trust-parameters": "tick --trust-parameters",
    r"Pass that study's file with --study": "The page has a study once it is installed as a package",
    r"Read it on its own": "To read it, change the --study",
    r"(This return has [^.]+\.) `qis validate` lists them": rf"\1 {_ALONE} to see them",
    r"(converted as it stands\.) `qis validate`": r"\1 The original's Report tab",
    r"let `qis fill` write (it|the workbook) again": f"download the {_COMPLETED}",
    r"`qis (fill|upgrade)` writes (it|the workbook) again": f"The {_COMPLETED} is a fresh one",
    r"`qis cells [\w-]+` lists them": "The study's template has its keys",
    r", as `qis derive --base` does": "",
    r"return: qis fill group.xlsx .*": f"return, which you add {_OPTIONS}.",
    # Many returns
    r"Validate (it|the file) on its own": _ALONE,
    r"Name a folder or a zip archive of workbooks, or of": "Drop workbooks, or",
    r"Choose with `--use FILE`.*": "Choose under “Which version counts”.",
    r"Unzip it into the folder": "Unzip it, and drop its files",
    r", which `qis impact` lists| `qis export --parameters` tells why\.": "",
    # A closing, its steering and its filing
    r"Run it by its path: qis fill .*": "Drop it with its tables on “A closing”, on the start page.",
    FROM_THE_BASE: r"general.\1, in the base return or under “Inputs”",
    r"Give it a row there, as in (\S+)\.name, .*": (
        r"Give it a free row, there or under “Inputs”, by three lines such as \1.name = its name; "
        r"\1.step = step 2; and \1.kind = reinsurance."
    ),
    r"Make spot rates of swaps with `qis curve`": "Say that they are the risk-free rates, or give spot rates",
    r"Use `qis derive (credit|assets)`": "Say otherwise what the file is",
    r"; or, to use these all the same, save them by `qis curve -o`, and give that file": "",
    UNIT_OF_A_TABLE: "its “Unit”",
    r"To let the table count, delete them, or add replace = .* add keep instead": "Choose which counts",
    r" `qis impact --to [\w-]+` lists their keys": " The tab of that law lists them",
    r" (See `qis cells` for its keys|`qis cells [\w-]+` lists their codes)\.": "",
    r"pass --(converted|incremental|cumulative)": r"say yes under --\1",
    r"under \[set\]": "under “Your own figures”",
    r"Add (\w+) = \"3%\" under \[returns\]": "Give their returns under “Investment returns”",
    r"Add \[\[\w+\]\] with name = (\S+),": r"Add a line with the name \1,",
    r"add a \[\[scenario\]\]": "add a stress",
    FURTHER_CURVE: r"a further file as the curve for \1",
    r"Give it by `qis curve --term-structure`": "Give it as the closing's risk-free rates",
    r" Give a \.py file with --study instead\.": "",
    r"with --rows": "under “The rest of the filing”",
    r"Export it without --public": "Use the templates that are not the public ones",
    r"Under the recipe's \[curve\](.*) from_2027(.*) method = \S+": (
        r"In the step of the risk-free rates\1 --from-2027\2 the --method smith-wilson."
    ),
    r"what to \[set\]": "what to give under “Your own figures”",
    r"This \[\[derive\]\]": "This step",
    # A line to add to a recipe, a scenario or a plan
    r"write (\w+) = true": r"say yes under --\1",
    r"write (\w+) = false": r"say no under --\1",
    r'add (\w+) = "([^"]*)" to a step': r"give “\2” under --\1 in a step",
    r'(With|such as) (\w+) = "([^"]*)"(?! under)': lambda line: (
        f"{line[1]} “{line[3]}” under “{label_of(line[2])}”"
    ),
}
"""Where a whole remedy reads otherwise on the page. What they leave is worded by the two tables below."""

_COMMANDS = {
    "explain": "the Report tab",
    "register": "the Register tab",
    "validate": "the Report tab",
}
"""What does each command's job."""

_FLAGS = {"base": "a base return", "keys": "“Further figures”", "set": "“Inputs”"}
"""The controls of flags that are neither an option of reading nor one of a recipe's steps."""

_NAMES = ENTRIES | {*_FLAGS, "annotate", "discretionary", "estimate", "force", "kind", "map", "module", "on"}
_NAMES |= {"previous", "taxonomy", "to", "until", "year"}
"""The options and entries that messages name. Any other word after -- or in backticks is the user's own."""

_COMMAND = re.compile(r"(^|[.?] )?`qis (\w+)[^`]*`")
_ENTRY = re.compile(r'"[^"\n]*"|`(\w+)`')
_ANY = re.compile("|".join(["--", "`", *_PHRASES]))


def worded(message: str) -> str:
    if not _ANY.search(message):
        return message
    message = _COMMAND.sub(_place, rephrased(message, _PHRASES, _control))
    return _ENTRY.sub(lambda found: f"“{found[1]}”" if found[1] in _NAMES else found[0], message)


def _place(command: re.Match[str]) -> str:
    if (place := _COMMANDS.get(command[2])) is None:
        return command[0]
    return place if command[1] is None else f"{command[1]}{place[0].upper()}{place[1:]}"


def _control(name: str, next_word: str) -> str | None:
    if control := controls().get(name):
        return f"“{control.label}” {_OPTIONS}{next_word}"
    return _FLAGS.get(name, f"“{label_of(name)}”") + next_word if name in _NAMES else None


def label_of(option: str) -> str:
    """Of the field for an option of a recipe, of a scenario or of a plan."""
    return option.upper() if option in ("ufr", "scr") else option.replace("_", " ").capitalize()


def reworded(thing: _Thing) -> _Thing:
    """A finding, a block or a whole document, with its messages worded for the page, and nothing else."""
    new: Any = thing
    if isinstance(thing, Message):
        new = worded(thing)
    elif thing is None or isinstance(thing, str | int | float):
        return thing
    elif isinstance(thing, Finding):
        new = replace(thing, message=worded(thing.message))
    elif isinstance(thing, Sentences):
        new = replace(thing, texts=[worded(each) if isinstance(each, str) else each for each in thing.texts])
    elif is_dataclass(thing) and not isinstance(thing, type):
        new = replace(thing, **{each.name: reworded(getattr(thing, each.name)) for each in fields(thing)})
    elif isinstance(thing, list | tuple):
        new = getattr(thing, "_make", type(thing))(map(reworded, thing))
    return new  # type: ignore[no-any-return]
