"""What the report says when its outlook was made in a state of market stress."""

from reports.queries.results import Results
from rusmacro.common.messages import Message

CAUSES = {
    "usd_rub": "the rouble",
    "key_rate": "the key rate",
    "brent": "the price of oil",
    "rts_index": "share prices",
    "business_climate": "the business climate",
}
_SMALLEST_SHOWN = 0.05
"""Less would not show at one decimal."""


def stress_in_words(results: Results) -> str:
    """Empty in calm times. An effect that could not be estimated is left out."""
    stressed = results.query("FROM outlook_stress WHERE run_id = $run AND published AND is_stressed")
    if stressed.empty:
        return ""
    state = stressed.iloc[0]
    said = [Message("stress_state", stress=state["stress"])]
    listed = state["causes"] if stressed["causes"].notna().iloc[0] else ()
    if causes := [CAUSES.get(series_id) or results.title(series_id) for series_id in listed]:
        said.append(Message("stress_causes", causes=causes))
    if state["gdp_effect"] >= _SMALLEST_SHOWN:
        said.append(Message("stress_effect", effect=state["gdp_effect"]))
    if state["widening"] >= 1 + _SMALLEST_SHOWN:
        said.append(Message("stress_widening", times=state["widening"]))
    return " ".join(map(results.language.say, said))
