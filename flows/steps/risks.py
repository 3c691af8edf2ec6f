"""Store the probabilities of the usual events, and of those that the settings name."""

from collections.abc import Sequence

from flows.config.on_the_outlook import RiskOptions
from flows.steps.model_results import ModelResults
from model.outlook.risks import SPREADS, USUAL_EVENTS, Event, risk_table
from model.outlook.stage import Workings
from warehouse import tables


def add_risks(results: ModelResults, workings: Workings, named: Sequence[RiskOptions]) -> None:
    """They stand on the outlook as it was stored, and so on any view. A run without the gap model has no draws."""
    if SPREADS not in workings:
        return
    events = [*USUAL_EVENTS, *(Event(risk.event, risk.indicator, *risk.limits) for risk in named)]
    sql = "FROM outlook WHERE run_id = ? ORDER BY made_on, indicator, year"
    outlook = tables.query(results.connection, sql, results.run_id)
    results.add_tables({"outlook_risks": risk_table(outlook, workings[SPREADS], events)})
