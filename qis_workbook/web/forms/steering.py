"""The cards of a file of scenarios, and of a plan."""

from collections.abc import Iterator, Mapping

from qis_workbook.actuarial.options import Option
from qis_workbook.steering.plans import Firm, LifePlan, LinePlan, Returns, When
from qis_workbook.steering.scenarios import SHOCKS, Scenario
from qis_workbook.web.forms.drafts import Draft
from qis_workbook.web.forms.fields import Card, option, settings_card

_OF_A_SCENARIO = ("name", "year", "equity", "rates", "corporate_spreads", "claims")
_OF_A_LINE = ("name", "gross_premiums", "growth", "net_loss_ratio", "net_expense_ratio", "pattern")
_OF_LIFE = ("name", "premiums", "outgo", "best_estimate")


def of_scenarios(draft: Draft) -> list[Card]:
    sizes = {
        name: option(f"Such as {shock.words(-shock.usual)}; 0; {shock.words(shock.usual)}", "RATE...")
        for name, shock in SHOCKS.items()
        if shock.usual
    }
    return [
        *_each(draft, "scenario", "scenario", Scenario.described(), _OF_A_SCENARIO),
        Card(("grid",), "A grid", sizes, about="Give the sizes of two shocks, to see every pair of them."),
    ]


def of_a_plan(draft: Draft) -> list[Card]:
    strike = {"name": Scenario.described()["name"], **When.described(), **Scenario.described()}
    return [
        Card((), "The firm", Firm.described(), ("years", "tax_rate", "other_expenses", "dividends")),
        Card(
            ("returns",),
            "Investment returns",
            Returns.described(),
            Returns.described(),
            Returns.__doc__ or "",
        ),
        *_each(draft, "line", "non-life or health line", LinePlan.described(), _OF_A_LINE),
        *_each(draft, "life", "life line", LifePlan.described(), _OF_LIFE),
        settings_card("Your own figures", "Any input or parameter, in place of what would be scaled."),
        *_each(draft, "scenario", "stress", strike, _OF_A_SCENARIO),
    ]


def _each(
    draft: Draft, entry: str, noun: str, options: Mapping[str, Option], first: tuple[str, ...]
) -> Iterator[Card]:
    """And a blank one, to add another."""
    for place in (places := draft.places(entry)):
        title = f"{noun.capitalize()} {place[1] + 1}"
        name = draft.table(place).get("name")
        yield Card(place, f"{title}: {name}" if name else title, options, first, can_go=True)
    yield Card((entry, len(places)), f"Add a {noun}", options, first)
