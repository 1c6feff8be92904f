"""What a market's report says about how it was made."""

from collections import Counter
from collections.abc import Iterator, Sequence

from qis_workbook.model.calibration import Calibration
from qis_workbook.pipeline.editions import Edition
from qis_workbook.supervisor.aggregates.subject import Subject
from qis_workbook.supervisor.disclosure.rule import DisclosureRule
from qis_workbook.supervisor.inbox.receipts import Firm
from qis_workbook.wording import counted

_METHOD = (
    "Each return was recalculated from its inputs and converted to euros at its own unit and exchange rate. "
    "Returns with errors or for other studies are left out, and one return counts for each undertaking.",
    "A weighted ratio is the total of its numerator over the total of its denominator. The count, mean and "
    "quartiles of a ratio cover the firms that have one. A firm is below a requirement if its capital is "
    "less than that requirement.",
)
_BY_SIZE = "Small, medium and large are thirds of the firms, ranked by this amount in euros: {}."

_PROTECTION = (
    "Where subtraction from the whole would give a hidden figure away, another group is hidden as well, "
    "never the whole. Where a total and its other parts would, a further line is withheld: a deduction or "
    "a subtotal if that is enough. A ratio is shown only with both of its amounts.",
    "The difference of two related amounts, such as gross less net, must pass the rule too. So must a total "
    "without the firms that stand at a floor which the law sets.",
    "There are no minima or maxima. Each quartile averages at least three neighbouring firms, and is "
    "withheld where it would still give one firm's value. It is rounded to two digits; a ratio above 100% "
    "to a whole percent.",
)
_CHANGE = "The change in a figure must pass the same rule, or the figure after it is hidden."
_STEPS = "So must each step of a waterfall. Those that fail are pooled, with others until the pool passes."
_LIMITS = (
    "The rule protects one grouping plus the whole. Two reports with different groupings, returns or "
    "what-ifs can be subtracted from each other: publish only one. It does not conceal how many firms took "
    "part, that a figure is zero for all of a group, or that all or none of a group meet a requirement; "
    "and a hidden figure may still be estimated, from bounds or from the quartiles."
)
_UNPROTECTED = "Disclosure control is off. These figures may identify single firms: do not publish them."


def reporting_date(firms: Sequence[Firm]) -> str:
    """Only the usual one, since an odd date could point to its firm."""
    ((usual, count),) = Counter(firm.date for firm in firms).most_common(1)
    return usual if count == len(firms) else f"{usual} for {count:,} of them"


def too_few(firms: int, rule: DisclosureRule | None) -> str | None:
    if rule is None or firms >= rule.min_firms:
        return None
    return (
        f"No figure can be published: disclosure control needs {rule.min_firms} firms behind each, and this "
        f"market has {firms}. The register has each firm's own figures."
    )


def method_notes(edition: Edition, size_label: str | None) -> list[str]:
    notes = [*_METHOD, *([_BY_SIZE.format(size_label)] if size_label else [])]
    if own := list(_moves(Calibration(), edition)):
        notes.append(f"The parameters in force differ from the study's own. {' '.join(own)}")
    return notes


def changed_parameters(subject: Subject) -> list[str]:
    if subject.after is None:
        return []
    return list(_moves(subject.before.calibration, subject.after)) or ["No parameter is changed."]


def _moves(before: Calibration, after: Edition) -> Iterator[str]:
    for key, new in after.calibration.overlay.items():
        cell = after.definition.cells[key]
        if (old := before.setting(cell)) is None or old.value != new.value:
            was = "each firm's own" if old is None else cell.type.show(old.value)
            yield f"{cell.label} ({key}): from {was} to {cell.type.show(new.value)}."


def conversion_notes(firms: Sequence[Firm]) -> Iterator[str]:
    returns = counted(len(firms), "return")
    yield (
        "Each return was carried over as it stands, and the changes were made one after another. The size "
        "of a step depends on their order; the sum does not."
    )
    kept = sum(firm.has_kept_figures for firm in firms)
    why = " The new rules would change them too, but they were entered as results: that effect is not shown."
    yield f"Figures had to be kept in {kept:,} of {returns}.{why if kept else ''}"
    if incomplete := sum(firm.has_new_findings for firm in firms):
        yield (
            f"The new study has new errors or warnings for {incomplete:,} of {returns}, such as questions "
            "that are not yet answered. These count as blank, and answers may change the result."
        )


def disclosure_notes(rule: DisclosureRule | None, has_change: bool, has_steps: bool) -> list[str]:
    if rule is None:
        return [_UNPROTECTED]
    primary = (
        f"A figure is hidden, with its mean, quartiles and ratios, if it has fewer than {rule.min_firms} "
        f"non-zero contributors, or if its largest two make up over {rule.dominance * 100:g}% of it in "
        "absolute value."
    )
    return [primary, *_PROTECTION, *[_CHANGE] * has_change, *[_STEPS] * has_steps, _LIMITS]
