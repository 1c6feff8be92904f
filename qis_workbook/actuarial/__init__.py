"""From raw data to a study's inputs: curves, provisions, risk margins, exposures and reserves.

A table is a data frame, bytes or the path of a file. The names here are public; the modules are not.
"""

from __future__ import annotations

from collections.abc import Mapping
from inspect import Parameter, cleandoc, signature
from typing import TYPE_CHECKING, Any, Protocol, Unpack

from qis_workbook.actuarial import kinds
from qis_workbook.actuarial.recipes import closing_of
from qis_workbook.api.reading import ReadOptions, plain_source, reading_of
from qis_workbook.api.returns import Return
from qis_workbook.api.study import StudyChoice, edition_choice
from qis_workbook.assumptions import Assumption
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import Derivation
from qis_workbook.pipeline.editions import Edition, load_edition
from qis_workbook.reader.formats.opening import Source

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "Assumption",
    "Derivation",
    "curve",
    "derive_assets",
    "derive_catastrophe",
    "derive_credit",
    "derive_provisions",
    "derive_reserves",
    "derive_risk_margin",
    "derive_term_structure",
    "read_recipe",
]


def read_recipe(
    recipe: Source | Mapping[str, Any],
    tables: Mapping[str, Any] | None = None,
    **options: Unpack[ReadOptions],
) -> Return:
    """The return that a recipe makes: a TOML file, or a mapping with the same entries.

    `tables` stand in for the files that it names: paths, bytes or data frames, and a return for its base.
    The options are those of `qis_workbook.read`.
    """
    given = {name: plain_source(each) for name, each in (tables or {}).items()}
    return Return(closing_of(recipe, given, reading_of(options)).run().settled())


def curve(
    rates: Any, method: str | None = None, *, study: StudyChoice | None = None, **options: Any
) -> pd.DataFrame:
    """The columns `maturity`, `spot`, `forward` and `discount`, with rates annually compounded.

    `rates` is a table or a series by maturity, and the options are those of `qis curve`. With a `study`, its
    shocked spot rates are added. `attrs["notes"]` of the result says what was assumed, and `attrs["alpha"]`
    what `alpha="search"` found.
    """
    from qis_workbook.actuarial.curves.building import with_shocks

    step = kinds.CURVE.step(rates, {"method": method, **options})
    return with_shocks(step.request(_edition(study, None), {}), step.table, step.options)


class _Derive(Protocol):
    def __call__(
        self, table: Any, study: StudyChoice | None = None, *, base: Return | None = None, **options: Any
    ) -> Derivation: ...


def _function(kind: kinds.Kind) -> _Derive:
    def derive(
        table: Any, study: StudyChoice | None = None, *, base: Return | None = None, **options: Any
    ) -> Derivation:
        step = kind.step(table, options)
        return step.derive(_edition(study, base), {} if base is None else base.inputs)

    described = kind.options.described()
    *shared, _ = signature(derive).parameters.values()
    own = [Parameter(name, Parameter.KEYWORD_ONLY, default=each.default) for name, each in described.items()]
    derive.__signature__ = signature(derive).replace(parameters=[*shared, *own])  # type: ignore[attr-defined]
    derive.__name__ = derive.__qualname__ = f"derive_{kind.name.replace('-', '_')}"
    lines = (f"{name}: {each.help}" for name, each in described.items())
    derive.__doc__ = "\n".join([cleandoc(kind.about), "", *lines])
    return derive


def _edition(study: StudyChoice | None, base: Return | None) -> Edition | None:
    if study is None and base is not None:
        study = base.study
    edition = None if study is None else load_edition(edition_choice(study))
    if edition and base is not None and base.study.name != edition.definition.name:
        raise UsageError(
            f"The return is of {base.study.name}, not of {edition.definition.name}. Name another."
        )
    return edition


derive_term_structure = _function(kinds.TERM_STRUCTURE)
derive_provisions = _function(kinds.PROVISIONS)
derive_risk_margin = _function(kinds.RISK_MARGIN)
derive_credit = _function(kinds.CREDIT)
derive_reserves = _function(kinds.RESERVES)
derive_assets = _function(kinds.ASSETS)
derive_catastrophe = _function(kinds.CATASTROPHE)
