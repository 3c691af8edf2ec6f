"""Why the outlook differs from the last one. The last one's paths take the news a kind at a time."""

from collections.abc import Mapping

import pandas as pd

from model.assumptions import MARKET_SERIES
from model.outlook.identities import BUDGET
from model.outlook.paths import IN_LAW, RATES, continued
from model.outlook.responses import respond
from model.outlook.stored import Outlook
from model.scenario import Change, Changes

PARTS = ("revisions", "new_data", "assumptions", "reestimation")
_GIVEN = (*MARKET_SERIES, *IN_LAW.values())
# A surprise in one month of these says little of the next.
_NOT_CARRIED = (*_GIVEN, *BUDGET.series, "goods_exports_usd", "goods_imports_usd")
_LEVERS = {"oil_price": "brent", "exchange_rate": "usd_rub_average", "key_rate": "key_rate_average", **IN_LAW}


def explained(
    old: Outlook, new: Outlook, before: pd.DataFrame, after: pd.DataFrame, parameters: Mapping[str, float] | None
) -> pd.DataFrame:
    """`before` and `after` are the two outlooks' rows, by indicator and year; `parameters` the gap model's."""
    shared = [name for name in new.paths if name in old.paths]
    revised = _taken_in(old, new, {name: min(old.ends[name], new.ends[name]) for name in shared})
    # A quarter's first forecast is its nowcast, which is new data too.
    known = {name: new.ends[name] + int(new.ends[name].freqstr[0] == "Q") for name in shared}
    informed = _taken_in(old, new, known)
    steps = [
        outlook.annual(new.years) for outlook in (revised, informed, _on_new_assumptions(informed, new, parameters))
    ]

    table = pd.DataFrame({"before": before["value"], "after": after["value"]}).dropna()
    stages = [table["before"]]
    for step in steps:
        stages.append(step.reindex(table.index).fillna(stages[-1]))
    # A figure that is published owes nothing to any model.
    was_actual, is_actual = (rows["is_actual"].reindex(table.index).astype(bool) for rows in (before, after))
    stages[1] = stages[1].mask(was_actual, table["after"])
    stages[2:] = [stage.mask(is_actual, table["after"]) for stage in stages[2:]]
    for part, start, end in zip(PARTS, stages, [*stages[1:], table["after"]], strict=True):
        table[part] = (end - start).round(9)
    return table.reset_index()


def _taken_in(old: Outlook, new: Outlook, until: Mapping[str, pd.Period]) -> Outlook:
    """The new paths up to these periods, and the old ones' growth from there."""
    paths = {}
    for name, last in until.items():
        past = new.paths[name][:last]
        if past.empty or name in _NOT_CARRIED:
            paths[name] = pd.concat([past, old.paths[name][last + 1 :]])
        else:
            paths[name] = continued(past, old.paths[name], name in RATES)
    return Outlook(paths, {name: new.ends[name] for name in paths})


def _on_new_assumptions(outlook: Outlook, new: Outlook, parameters: Mapping[str, float] | None) -> Outlook:
    given = {name: new.paths[name] for name in _GIVEN if name in outlook.paths}
    levels = {lever: new.by_quarter(name)[outlook.open_quarters] for lever, name in _LEVERS.items() if name in given}
    is_same = all(path.equals(outlook.paths[name]) for name, path in given.items())
    if parameters and not is_same and len(outlook.open_quarters):
        outlook = respond(
            outlook, parameters, Changes({lever: Change("level", tuple(path)) for lever, path in levels.items()})
        ).outlook
    return Outlook(outlook.paths | given, outlook.ends)
