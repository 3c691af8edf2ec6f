"""Say which inputs each model carried on, and why one gives no forecast from its targets' newest period."""

from collections.abc import Iterator, Sequence

import pandas as pd

from flows.notices import Notice
from flows.steps.model_results import ModelResults
from model.backtesting.backtest import Job, Outcome
from model.data import Data, completed
from model.interface import Model
from rusmacro.common.messages import Message, from_stored

# What follows the rouble's rate at a month's end, and may come before it.
_NEED_THE_MONTHS_END = ("usd_rub_average", "loans_firms_fx", "deposits_households_fx")


def account_for_edges(results: ModelResults, jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> list[Notice]:
    """It stores `carried_inputs` too."""
    notices: list[Notice] = []
    for job, outcome in zip(jobs, outcomes, strict=True):
        if job.conditioning == "ex_ante" and job.model.needs().required and not job.targets[0].region:
            notices += _edges_of(results, job, outcome)
    return list(dict.fromkeys(notices))


def _edges_of(results: ModelResults, job: Job, outcome: Outcome) -> Iterator[Notice]:
    """Each target is forecast from its own end, so a job may have several newest origins."""
    data, model, last_origin = results.data, job.model, job.origins[-1]
    target_ends = {completed(data, target.series_id).index[-1] for target in job.targets}
    for origin in sorted(end for end in target_ends if end >= min(job.origins[0], max(target_ends))):
        ends = _ends_before(data, model, origin)
        failures = outcome.failures[outcome.failures["origin"] == origin.start_time]
        if origin > last_origin:
            too_old = _in_words({name: end for name, end in ends.items() if end == min(ends.values())})
            cause = Message("inputs_too_old", inputs=too_old) if too_old else Message("inputs_end", period=last_origin)
            yield _absence(model, origin, cause)
        elif len(failures) and model.equations and not _forecasts_from(outcome, origin):
            yield _absence(model, origin, from_stored(*failures[["reason", "reason_message"]].iloc[0]))
        elif ends:
            rows = [(model.name, origin.start_time, name, end.start_time) for name, end in ends.items()]
            columns = ["model", "origin", "series_id", "last_known"]
            results.add_tables({"carried_inputs": pd.DataFrame(rows, columns=columns)})
            message = Message("inputs_carried", period=origin, inputs=_in_words(ends))
            yield Notice("note", model.title, message, model.name)


def _absence(model: Model, origin: pd.Period, cause: str) -> Notice:
    return Notice("problem", model.title, Message("no_newest_forecast", period=origin, cause=cause), model.name)


def _ends_before(data: Data, model: Model, origin: pd.Period) -> dict[str, pd.Period]:
    ends = {name: completed(data, name).index[-1] for name in model.carried_inputs() if name in data}
    return {name: end for name, end in ends.items() if end.freq == origin.freq and end < origin}


def _in_words(ends: dict[str, pd.Period]) -> list[Message]:
    return [
        Message("known_to", series=[name for name in ends if ends[name] == period], period=period)
        for period in sorted(set(ends.values()))
    ]


def _forecasts_from(outcome: Outcome, origin: pd.Period) -> bool:
    return bool((outcome.forecasts["origin"] == origin.start_time).any())


def rouble_left_behind(data: Data) -> list[Notice]:
    """A month's mean does not say where the month ended, and the stocks in dollars are converted at its end."""
    if "usd_rub" not in data:
        return []
    end = data["usd_rub"].index[-1]
    ahead = [name for name in _NEED_THE_MONTHS_END if name in data and data[name].index[-1] > end]
    if not ahead:
        return []
    newest = data[ahead[0]].index[-1]
    return [Notice("problem", "The rouble", Message("rouble_behind", series=ahead[0], newest=newest, period=end))]
