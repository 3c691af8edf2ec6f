"""Put the desk's view into a run's tables, and keep the models' own figures beside it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from flows.config.desk_view import SUBJECT, DeskView
from flows.config.scenario_file import Scenario
from flows.errors import RunError
from flows.notices import Notice
from model.backtesting.intervals import BOUNDS
from model.data import ModelError
from model.outlook.assuming import OwnAssumptions, on_own_assumptions
from model.outlook.stage import Tables
from model.outlook.stored import Outlook
from model.region.nation import SERIES, product_behind, yearly
from model.targets import Target
from model.view import View, ViewError
from rusmacro.common.messages import Message, message_of

_PRODUCTS = ("grp", "grp_real")


def with_the_view(
    made: Tables, shown: Mapping[str, str], view: DeskView, parameters: Mapping[str, float], notices: list[Notice]
) -> Tables:
    """The tables that it moves or adds. A view that cannot be met stops the run."""
    stated = view.scenario
    if "outlook_paths" not in made or not parameters:
        return _not_applied(view, Message("view_needs_gap"), notices, may_go_on=view.is_standing)
    own = OwnAssumptions(stated.changes, parameters, view.rows, standing=view.is_standing)
    try:
        moved = on_own_assumptions(made, shown, own)
    except ModelError as error:
        if view.is_standing and isinstance(error, ViewError) and error.unmet:
            # New data have set its rows against each other, which must not stop a run that nobody attends.
            notices.append(
                Notice("problem", SUBJECT, Message("view_rows_dropped", title=stated.title, cause=str(error)))
            )
            rest = tuple(row for row in view.rows if row not in error.unmet)
            return with_the_view(made, shown, _with_only(view, rest), parameters, notices) if rest else {}
        return _not_applied(view, message_of(error), notices, may_go_on=view.is_optional)
    judgements = moved["judgements"]
    if judgements.empty:
        notices.append(Notice("note", SUBJECT, Message("view_has_passed", title=stated.title)))
        return {}
    notices += _notes(stated, judgements)
    record = pd.DataFrame([{"title": stated.title, "definition": stated.text}])
    return moved | _before_the_view(made, moved) | {"run_views": record}


def _with_only(view: DeskView, rows: View) -> DeskView:
    return replace(view, rows=rows, scenario=replace(view.scenario, view=rows))


def has_passed(notices: Sequence[Notice]) -> bool:
    """Whether the run found that no row of its view is still to come."""
    return any(isinstance(it.message, Message) and it.message.id == "view_has_passed" for it in notices)


def _not_applied(view: DeskView, cause: str, notices: list[Notice], may_go_on: bool) -> Tables:
    title = view.scenario.title
    if not may_go_on:
        way_out = "; give a new view, or withdraw this one with --withdraw-view" if view.is_standing else ""
        raise RunError(f"{title}: {cause}{way_out}")
    notices.append(Notice("problem", SUBJECT, Message("view_not_applied", title=title, cause=cause)))
    return {}


def _notes(stated: Scenario, judgements: pd.DataFrame) -> list[Notice]:
    messages = [Message("desk_view", title=stated.title)]
    met = set(zip(judgements["series"], judgements["period"], strict=True))
    passed = [row for row in stated.view if (row.series, str(row.period)) not in met and not row.may_lapse]
    if passed:
        messages.append(Message("view_rows_passed", rows=[f"{row.series}, {row.period}" for row in passed]))
    return [Notice("note", SUBJECT, message) for message in messages]


def _before_the_view(made: Tables, moved: Tables) -> Tables:
    forecasts = made["forecasts"]
    was_moved = forecasts["published"] & (forecasts["value"] != moved["forecasts"]["value"])
    return {
        "outlook_before_view": made["outlook"].query("published")[["indicator", "year", "value"]],
        "paths_before_view": made["outlook_paths"],
        "forecasts_before_view": forecasts.loc[was_moved, ["series_id", "origin", "period", "value"]],
    }


def national_ratios(made: Tables) -> pd.DataFrame | None:
    """By year, the desk's nominal and real GDP over the model's, under the regional items that follow them."""
    if "paths_before_view" not in made:
        return None
    models, desks = (Outlook.from_table(made[name]).paths for name in ("paths_before_view", "outlook_paths"))
    held = {item: SERIES[item] for item in _PRODUCTS if SERIES[item] in models}
    ratios = pd.DataFrame({item: yearly(desks[name]) / yearly(models[name]) for item, name in held.items()})
    return ratios.reindex(columns=list(_PRODUCTS)).fillna(1)


def following_the_nation(
    made: Tables, shown: Mapping[str, str], targets: Sequence[Target], ratios: pd.DataFrame
) -> Tables:
    """Each region keeps the share of the nation that its model gave it, so that no model is run again."""
    products = {target.series_id: product_behind(target.item) for target in targets if not target.is_rate}
    by_product_and_year = ratios.to_timestamp().T.stack()
    last_year = ratios.index[-1].start_time

    def factors(rows: pd.DataFrame, years_back: int = 0) -> pd.Series:
        series_ids = rows["series_id"].astype(str)
        is_shown = rows["published"] & (rows["model"].astype(str) == series_ids.map(shown))
        # Beyond the outlook, the nation stays as far from the model as in its last year.
        years = (rows["period"] - pd.DateOffset(years=years_back)).clip(upper=last_year)
        found = by_product_and_year.reindex(pd.MultiIndex.from_arrays([series_ids.map(products), years]))
        return found.set_axis(rows.index).where(is_shown).fillna(1)

    def scaled(rows: pd.DataFrame, by: pd.Series, index_base: float) -> pd.DataFrame:
        return rows.assign(**{name: rows[name] + (rows[name] + index_base) * (by - 1) for name in ("value", *BOUNDS)})

    levels, growth = made["forecasts"], made["growth_forecasts"]
    of_levels, of_growth = factors(levels), factors(growth) / factors(growth, years_back=1)
    return {
        "forecasts": scaled(levels, of_levels, index_base=0),
        "growth_forecasts": scaled(growth, of_growth, index_base=100),
        "forecasts_before_view": levels.loc[of_levels != 1, ["series_id", "origin", "period", "value"]],
    }
