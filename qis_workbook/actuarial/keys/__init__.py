"""Where each study keeps what is derived. A module for each, imported only when its study is used."""

import importlib

from qis_workbook.actuarial.keys.base import StudyKeys
from qis_workbook.actuarial.keys.chosen import ChosenKeys
from qis_workbook.api.returns import Return
from qis_workbook.api.study import StudyChoice, edition_choice, study
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.editions import load_edition

__all__ = ["StudyKeys", "chosen_keys", "keys_of"]


def keys_of(choice: StudyChoice | None, base: Return | None = None) -> StudyKeys:
    """`base` is the return that the inputs are for. Without a choice, it settles the study."""
    if choice is None:
        return StudyKeys() if base is None else chosen_keys(base.study, base)
    return chosen_keys(choice, base)


def chosen_keys(choice: StudyChoice, base: Return | None = None) -> ChosenKeys:
    chosen = study(choice)
    module = load_edition(edition_choice(chosen)).definition.deriving
    if module is None:
        raise UsageError(f"Nothing can be derived for {chosen.name}. Choose another study.")
    if base is not None and base.study.name != chosen.name:
        raise UsageError(f"The return is of {base.study.name}, not of {chosen.name}. Name another.")
    keys: ChosenKeys = importlib.import_module(str(module)).Keys(chosen, base)
    return keys
