"""The report on what uses a return's capital."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import isclose
from typing import Any

from qis_workbook.steering.allocation import Allocated
from qis_workbook.steering.euler import Share
from qis_workbook.wording import counted
from qis_workbook.writer.reports.document import (
    Bar,
    Chart,
    Document,
    Figure,
    Row,
    Section,
    Sentences,
    Table,
    Tile,
    Tiles,
)
from qis_workbook.writer.reports.headlines import (
    as_cautions,
    assumed_in,
    assumptions_among,
    beside_assumptions,
    dotted,
    errors_in,
    money_decimals,
    name_of,
)
from qis_workbook.writer.workbook.header import unit_in_words

_MOST_BARS, _MOST_ASSETS, _MOST_PRINTED = 12, 25, 10
_METHOD = (
    "“Alone” is the charge for a part before it diversifies with any other. “Allocated” is its share "
    "afterwards: if the part grew by 1%, the total would grow by 1% of that amount (Euler's rule), with the "
    "other lines held. The shares add up at every level. They hold for small changes, and say what the "
    "formula charges, which is not always where the true risks lie."
)
_OF_ASSETS = (
    "An asset's share is what a little more of it would add to the charges for market and default risk, "
    "before any relief by taxes or bonuses. An asset with a negative share lowers them."
)


def allocation_report(result: Allocated) -> Document:
    calculation, root = result.filing.calculation, result.root
    decimals, trade = money_decimals(calculation), result.trade.blocks() if result.trade else []
    when = ", before the trade" * bool(trade)
    tree, risks = list(root.walk()), _risks(root)
    brief = _table(f"By module and risk{when}", _outline(root), decimals)
    whole = _table(f"In full{when}", tree, decimals)
    charts = [_build_up(root, decimals), _largest("The largest risks", risks, decimals)]
    binding, method = Sentences(_binding(root, decimals), "list"), Sentences([_METHOD], "note")
    findings = beside_assumptions(result.findings)
    assets = _assets(result, decimals)
    of_assets = Sentences([_OF_ASSETS] * (result.assets is not None), "note")
    largest = f"The assets that use the most capital, of {len(assets.rows):,}"
    warned = Sentences(cautions(result), "caveat")
    return Document(
        "allocation report",
        name_of(calculation),
        [
            f"What uses the capital: the {root.label} by risk",
            dotted(calculation["general.id"], calculation["general.date"], calculation.definition.title),
        ],
        unit_in_words(calculation),
        body=[
            assumptions_among(result.findings),
            Sentences(_doubts(result), "caveat"),
            Section("The proposed trade", trade),
            Tiles(_tiles(root, risks, decimals, when)),
            Section(f"What uses the capital{when}", charts),
            Section("Which scenario binds", [binding]),
            Section(brief.title, [brief, method]),
            Section(largest, [_first(assets, largest, _MOST_ASSETS), of_assets] if assets.rows else []),
            Section(whole.title, [whole]),
            Section("Findings", [findings]),
        ],
        sheets=[
            Section("Summary", [warned, *trade, brief, binding, method, of_assets]),
            Section("Charts", charts),
            Section("Shares", [whole]),
            Section("Assets", [assets] if assets.rows else []),
            Section("Findings", [findings]),
        ],
        text=[warned, *trade, whole, binding, _first(assets, largest, _MOST_PRINTED), method],
        rows=result.rows(),
    )


def cautions(result: Allocated) -> list[str]:
    """What a reader must know before any figure."""
    return [*as_cautions(assumed_in(result.findings)), *_doubts(result)]


def _doubts(result: Allocated) -> list[str]:
    return [*errors_in(result.findings), *result.filing.calculation.caveats]


def _risks(root: Share) -> list[tuple[str, Share]]:
    """The sub-modules, and the modules that have none, the largest first."""
    found = [(way, share) for way, share in _outline(root) if way and share.allocated > 0]
    opened = {way[-1] for way, _ in found}
    ends = [(way[-1], share) for way, share in found if share not in opened]
    labels = [share.label for _, share in ends]

    def is_plain(label: str) -> bool:
        return "risk" in label and labels.count(label) == 1

    named = [
        (
            share.label if is_plain(share.label) or not above.is_module else f"{above.label}: {share.label}",
            share,
        )
        for above, share in ends
    ]
    return sorted(named, key=lambda each: -each[1].allocated)


def _outline(root: Share) -> list[tuple[tuple[Share, ...], Share]]:
    """The headline figures, and the parts of those whose parts diversify."""
    return [
        (way, share)
        for way, share in root.walk()
        if len(way) < 2 or share.is_headline or (way[-1].is_headline and _diversifies(way[-1]))
    ]


def _diversifies(share: Share) -> bool:
    return any(part.allocated and not isclose(part.alone, part.allocated) for part in share.parts)


def _tiles(root: Share, risks: Sequence[tuple[str, Share]], decimals: int, when: str) -> list[Tile]:
    tiles = [
        Tile(label, Figure(share.allocated, decimals), [f"{Figure(share.alone, decimals)} alone"])
        for label, share in risks[:2]
    ]
    return [
        Tile(root.label + when, Figure(root.allocated, decimals), ["and the risks that use most of it:"]),
        *tiles,
    ]


def _build_up(root: Share, decimals: int) -> Chart:
    """Each subtotal follows its parts, so that the bars run from nothing to the total."""
    bars: list[Bar] = []

    def add(share: Share, start: float) -> None:
        figure, end = Figure(share.allocated, decimals), start + share.allocated
        if share is root or any(part.is_headline for part in share.parts):
            level = start
            for part in filter(lambda each: each.allocated, share.parts):
                add(part, level)
                level += part.allocated
            bars.append(Bar(share.label, figure, start, end, "total", None if share is root else end))
        else:
            bars.append(Bar(share.label, figure, start, end, "module" if end > start else "deduction", end))

    add(root, 0)
    return Chart(f"From the risks to the {root.label}", bars, "Each after diversification.")


def _largest(title: str, risks: Sequence[tuple[str, Share]], decimals: int) -> Chart:
    bars = [
        Bar(label, Figure(share.allocated, decimals), 0, share.allocated, tick=share.alone)
        for label, share in risks[:_MOST_BARS]
    ]
    return Chart(title, bars, "The bar is what is allocated, and the mark is the charge alone.")


def _table(title: str, tree: Iterable[tuple[tuple[Share, ...], Share]], decimals: int) -> Table:
    rows = [
        Row(
            [
                share.label + {None: "", True: " (binds)", False: " (does not bind)"}[share.binds],
                Figure(share.alone, decimals),
                Figure(share.allocated, decimals),
                Figure(share.allocated / way[0].allocated if way else 1, 1, is_ratio=True),
            ],
            is_result=share.is_headline or not way,
            indent=len(way),
        )
        for way, share in tree
        if share.alone or share.allocated or share.binds is False or not way
    ]
    return Table(title, ["", "Alone", "Allocated", "Of the total"], rows)


def _binding(root: Share, decimals: int) -> list[str]:
    def told(shares: Iterable[Share]) -> str:
        return " or ".join(f"“{share.label}” ({Figure(share.alone, decimals)})" for share in shares)

    sentences = []
    for way, share in root.walk():
        if beaten := [part for part in share.parts if part.binds is False]:
            modules = [each.label for each in way if each.is_module]
            name = ", ".join([*modules[-1:], share.label.partition(":")[0]])
            binds = [part for part in share.parts if part.binds]
            sentences.append(f"{name}: {told(binds)} binds, not {told(beaten)}.")
    return sentences


def _assets(result: Allocated, decimals: int) -> Table:
    """The largest share first. A fund that is looked through has its holdings in its place."""
    if result.assets is None:
        return Table("", [""], [])
    assets = result.assets[result.assets["value"].ne(0) | result.assets["allocated"].ne(0)]
    assets = assets.sort_values("allocated", ascending=False, kind="stable")
    texts, sums = ["name", "id", "fund", "class"], ["value", "alone", "allocated"]
    risks = [name for name in assets.columns if name not in (*texts, *sums)]
    words = assets[texts].astype(object).where(assets[texts].notna(), None).to_numpy().tolist()
    amounts = assets[[*sums, *risks]].to_numpy().tolist()
    rows = [
        Row(
            [
                *names,
                *(Figure(each, decimals) for each in (value, alone, share)),
                Figure(share / value if value > 0 else None, 1, is_ratio=True),
                *(Figure(each, decimals) if each else None for each in by_risk),
            ]
        )
        for names, (value, alone, share, *by_risk) in zip(words, amounts, strict=True)
    ]
    headings = ["Asset", "Code", "In the fund", "Class", "Value", "Alone", "Allocated", "Of its value"]
    return Table(counted(len(rows), "asset"), [*headings, *risks], rows, is_list=True)


def _first(assets: Table, title: str, count: int) -> Table:
    """Without their codes, and their shares by risk."""

    def kept(fields: Sequence[Any]) -> list[Any]:
        return [fields[0], *fields[3:8]]

    rows = [
        Row(kept(row.fields), note=f"in {row.fields[2]}" * bool(row.fields[2])) for row in assets.rows[:count]
    ]
    return replace(assets, title=title, headings=["", *kept(assets.headings)[1:]], rows=rows, is_list=False)
