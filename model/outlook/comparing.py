"""Why the outlook differs from the last one. The last one's paths take the news a kind at a time."""

from collections.abc import Mapping

import pandas as pd

from model.assumptions import MARKET_SERIES
from model.outlook.extending import IN_LAW, RATES, continued
from model.outlook.identities import BUDGET
from model.outlook.responses import SERIES_OF_LEVER, respond
from model.outlook.stored import Outlook
from model.scenario import Change, Changes

PARTS = ("revisions", "new_data", "assumptions", "reestimation")
_GIVEN = (*MARKET_SERIES, *IN_LAW.values())
# A surprise in one month of these says little of the next.
_NOT_CARRIED = (*_GIVEN, *BUDGET.series, "goods_exports_usd", "goods_imports_usd")
_DECIMALS = 9
"""So that a part that is nothing but rounding is 0."""


def explained(
    old: Outlook, new: Outlook, before: pd.DataFrame, after: pd.DataFrame, parameters: Mapping[str, float] | None
) -> pd.DataFrame:
    """By indicator and year: the figure before and after, and the four `PARTS` of the change, in the figure's unit.

    `before` and `after` are the two outlooks' rows, and `parameters` the gap model's. The last part is what remains.
    """
    shared = [series_id for series_id in new.paths if series_id in old.paths]
    known_to_both = {series_id: min(old.ends[series_id], new.ends[series_id]) for series_id in shared}
    known_now = {series_id: _with_its_nowcast(new.ends[series_id]) for series_id in shared}
    revised = _taken_in(old, new, until=known_to_both)
    informed = _taken_in(old, new, until=known_now)
    reassumed = _on_new_assumptions(informed, new, parameters)

    table = pd.DataFrame({"before": before["value"], "after": after["value"]}).dropna()

    def figures_of(outlook: Outlook, otherwise: pd.Series) -> pd.Series:
        return outlook.annual(new.years).reindex(table.index).fillna(otherwise)

    with_revisions = figures_of(revised, otherwise=table["before"])
    with_new_data = figures_of(informed, otherwise=with_revisions)
    with_assumptions = figures_of(reassumed, otherwise=with_new_data)
    # A figure that is published owes nothing to any model.
    was_published = before["is_actual"].reindex(table.index).astype(bool)
    is_published = after["is_actual"].reindex(table.index).astype(bool)
    with_revisions = with_revisions.mask(was_published, table["after"])
    with_new_data = with_new_data.mask(is_published, table["after"])
    with_assumptions = with_assumptions.mask(is_published, table["after"])

    table["revisions"] = with_revisions - table["before"]
    table["new_data"] = with_new_data - with_revisions
    table["assumptions"] = with_assumptions - with_new_data
    table["reestimation"] = table["after"] - with_assumptions
    return table.round(dict.fromkeys(PARTS, _DECIMALS)).reset_index()


def _with_its_nowcast(last_known: pd.Period) -> pd.Period:
    """A quarter's first forecast is its nowcast, which is new data too."""
    return last_known + 1 if last_known.freqstr[0] == "Q" else last_known


def _taken_in(old: Outlook, new: Outlook, until: Mapping[str, pd.Period]) -> Outlook:
    """The new paths up to these periods, and the old ones' growth from there, or if not carried their levels."""
    paths = {}
    for series_id, last in until.items():
        past = new.paths[series_id][:last]
        if past.empty or series_id in _NOT_CARRIED:
            paths[series_id] = pd.concat([past, old.paths[series_id][last + 1 :]])
        else:
            paths[series_id] = continued(past, old.paths[series_id], is_rate=series_id in RATES)
    return Outlook(paths, {series_id: new.ends[series_id] for series_id in paths})


def _on_new_assumptions(outlook: Outlook, new: Outlook, parameters: Mapping[str, float] | None) -> Outlook:
    """With the new paths of oil, the rouble, the key rate and taxes, and the gap model's response to them."""
    given = {series_id: new.paths[series_id] for series_id in _GIVEN if series_id in outlook.paths}
    is_same = all(path.equals(outlook.paths[series_id]) for series_id, path in given.items())
    quarters = outlook.open_quarters
    if parameters and not is_same and len(quarters):
        held_at = {
            lever: Change("level", tuple(new.by_quarter(series_id)[quarters]))
            for lever, series_id in SERIES_OF_LEVER.items()
            if series_id in given
        }
        outlook = respond(outlook, parameters, Changes(held_at)).outlook
    return Outlook(outlook.paths | given, outlook.ends)
