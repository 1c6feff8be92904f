"""Takes an allocation on from the sub-modules to the single assets of a closing.

The study's deriving module says, in `asset_effects`, what each asset adds to some cells. The study's
formulas give the rest.
"""

import numpy as np
import pandas as pd

from qis_workbook.model.cells import Cell
from qis_workbook.pipeline.catalogue import deriving_module
from qis_workbook.pipeline.closing import Closed
from qis_workbook.steering.euler import NOISE, Share
from qis_workbook.steering.parts import originals, row_of
from qis_workbook.steering.slopes import slopes

_DESCRIBING = ["name", "id", "fund", "class", "value"]
_REST = "Liabilities, own figures and whatever is not in the list"


def share_among_assets(closing: Closed, root: Share) -> pd.DataFrame | None:
    """Gives each last share its assets. Returns a row for each, with a column for each risk."""
    calculation, definition = closing.calculation, closing.calculation.definition
    effects_of = getattr(deriving_module(definition), "asset_effects", None)
    step = closing.closing.step_of("assets")
    if effects_of is None or step is None or closing.assets is None:
        return None
    assets, scale = closing.assets
    effects = [
        (definition.cell(key), scale * amounts[amounts.abs() > 0])
        for key, amounts in [
            *effects_of(calculation.inputs, assets),
            *closing.derived_by(step).effects.items(),
        ]
    ]
    # An input may feed one of the calculated cells, which so must be free to move with it.
    groups = [list({c: None for c, _ in effects if c.is_typed_in is typed}) for typed in (True, False)]
    levers = [cell for group in groups for cell in group]
    ends = [
        (way, each) for way, each in root.walk() if not each.parts and each.allocated > 0 and each.weights
    ]
    wanted = [cell for _, share in ends for cell in share.weights]
    # Taxes and operational risk rest on the basic SCR, but stand on their own lines.
    held = {cell for _, share in root.walk() for cell in share.weights}
    found = np.hstack([slopes(calculation, wanted, group, held) for group in groups])
    rates = dict(zip(wanted, found, strict=True))

    titles = titles_of(assets).to_numpy(object)
    by_risk, alone = dict[str, np.ndarray](), np.zeros(len(assets))
    for way, share in ends:
        by_lever = np.array(list(share.weights.values())) @ [rates[cell] for cell in share.weights]
        weights = dict(zip(levers, by_lever, strict=True))
        own, shared = np.zeros(len(assets)), dict[Cell, float]()
        for cell, amounts in effects:
            if abs(weights[cell]) > NOISE:
                added = weights[cell] * amounts.to_numpy()
                by_risk.setdefault(_risk_of((*way, share)), np.zeros(len(assets)))[amounts.index] += added
                alone[amounts.index] += added * share.alone / share.allocated
                if _is_shared(cell, share):
                    shared[cell] = float(added.sum())
                else:
                    own[amounts.index] += added
        places = np.flatnonzero(own)
        places = places[np.argsort(-own[places], kind="stable")]
        parts = [
            *zip(
                (f"asset{n + 1}" for n in places.tolist()), titles[places], own[places].tolist(), strict=True
            ),
            *((cell.key, cell.label, amount) for cell, amount in shared.items()),
        ]
        _give(share, parts)
    allocated = sum(by_risk.values(), np.zeros(len(assets)))
    table = assets[_DESCRIBING].assign(
        name=titles, value=scale * assets["value"], **by_risk, alone=alone, allocated=allocated
    )
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="asset"))


def titles_of(assets: pd.DataFrame) -> "pd.Series[str]":
    """With the issuer, where that tells two of one title apart."""
    issuers = assets["single_name"].astype(str)
    titles = assets["name"].astype(object).fillna(assets["id"]).fillna(issuers).astype(str)
    is_shared = issuers.groupby(titles).transform("nunique") > 1
    return titles.mask(is_shared, titles[is_shared] + ", " + issuers[is_shared])


def _risk_of(way: tuple[Share, ...]) -> str:
    """The sub-module: the first on the way down that is no headline figure."""
    return next((share for share in way if not share.is_headline), way[-1]).label


def _is_shared(lever: Cell, share: Share) -> bool:
    """Whether it is common to all the rows of a list, each of which would otherwise list every asset."""
    cells = [each for cell in share.weights for each in originals(cell)]
    return cells[0].row.is_numbered and row_of(lever) not in map(row_of, cells)


def _give(share: Share, parts: list[tuple[str, str, float]]) -> None:
    if not parts:
        return
    rest, exact = share.allocated - sum(amount for *_, amount in parts), 1.0
    if abs(rest) > 10 * NOISE * share.allocated:
        parts.append(("rest", _REST, rest))
    else:
        exact = share.allocated / (share.allocated - rest)
    scale = exact * share.alone / share.allocated
    share.assets = [Share(f"{share.key}/{key}", label, scale * a, exact * a) for key, label, a in parts]
