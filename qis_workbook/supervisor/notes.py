"""What a market's report says about how it was made."""

from qis_workbook.supervisor.rule import DisclosureRule

_METHOD = (
    "Each return was recalculated from its inputs and converted to euros at its own unit and exchange rate. "
    "Returns with errors, returns for other studies, and returns that share an undertaking are left out.",
    "A weighted ratio is the total of its numerator over the total of its denominator. The count, mean and "
    "quartiles of a ratio cover the firms that have one. A firm is below a requirement if its capital is "
    "less than that requirement.",
)
_BY_SIZE = "Small, medium and large are thirds of the firms, ranked by this amount in euros: {}."

_PROTECTION = (
    "Where subtraction from the whole would give a hidden figure away, another group is hidden as well, "
    "never the whole. Where a total and its other parts would, a further line is withheld: a deduction or "
    "a subtotal if that is enough. A ratio is shown only with both of its amounts.",
    "There are no minima or maxima. Each quartile averages at least three neighbouring firms, and is "
    "withheld where it would still give one firm's value.",
)
_WHAT_IF = (
    "The change that the what-if makes to a figure must pass the same rule, or the figure after it is hidden."
)
_LIMITS = (
    "The rule protects one grouping plus the whole. Two reports with different groupings, returns or "
    "what-ifs can be subtracted from each other: publish only one. It does not conceal how many firms took "
    "part, that a figure is zero for all of a group, or that all or none of a group meet a requirement; "
    "and a hidden figure may still be estimated, from bounds or from the quartiles."
)
_UNPROTECTED = "Disclosure control is off. These figures may identify single firms: do not publish them."


def method_notes(size_label: str | None) -> list[str]:
    return [*_METHOD, *([_BY_SIZE.format(size_label)] if size_label else [])]


def disclosure_notes(rule: DisclosureRule | None, has_what_if: bool) -> list[str]:
    if rule is None:
        return [_UNPROTECTED]
    primary = (
        f"A figure is hidden, with its mean, quartiles and ratios, if it has fewer than {rule.min_firms} "
        f"non-zero contributors, or if its largest two make up over {rule.dominance * 100:g}% of it in "
        "absolute value."
    )
    return [primary, *_PROTECTION, *[_WHAT_IF] * has_what_if, _LIMITS]
