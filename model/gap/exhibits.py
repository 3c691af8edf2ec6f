"""The gap model's page: the output gap, and what has driven inflation."""

import numpy as np
import pandas as pd

from model.accounts import GDP
from model.gap.drivers import MEANINGS
from model.gap.filtering import Filtered
from model.gap.observations import REQUIRED
from model.gap.projecting import Projection
from model.gap.sectors import EQUATIONS, parameter_name, surprise_name
from model.interface import Calibration, Chart, Parameter, Unobserved
from model.kit.fitting.reporting import parameters_of
from rusmacro.common.messages import Message

SHOWN_YEARS = 7
_CAUSES = {
    "Demand and the budget": ("e_x", "e_f", "d_tax"),
    "The key rate": ("e_i", "e_r"),
    "Oil and the rouble": ("e_o", "e_obar", "e_z", "e_zbar"),
    "VAT": ("d_vat",),
    "Costs and expectations": ("e_pi", "e_cpi", "e_anchor"),
}
# The symbol, and the id, the two titles and the unit under which it is stored.
_STATES = (
    ("x", "output_gap", "Output gap", "Разрыв выпуска", "% of potential"),
    ("g", "potential_growth", "Growth of potential output", "Рост потенциального выпуска", "% a year"),
    ("pi", "underlying_inflation", "Underlying inflation", "Устойчивая инфляция", "% a year"),
    ("r", "real_rate_gap", "Real rate over neutral", "Реальная ставка сверх нейтральной", "% a year"),
)


def described(filtered: Filtered) -> Calibration:
    states = filtered.states
    result = Calibration(parameters_of(filtered.dynamics.model.priors, filtered.dynamics.parameters))
    for name, series_id, en, ru, unit in _STATES:
        note = "From the Kalman smoother. The last quarters rest on the nowcast, and are revised the most."
        result.unobserved.append(Unobserved(series_id, en, ru, unit, tuple(REQUIRED.values()), note))
        result.fitted[series_id] = states[name]

    on_the_year = filtered.contributions("cpi").rolling(4).mean().dropna()
    parts = on_the_year.tail(4 * SHOWN_YEARS)
    causes = pd.DataFrame({title: parts[list(names)].sum(axis=1) for title, names in _CAUSES.items()})
    result.charts.append(Chart("What has driven inflation over the year", "points", causes))
    ends_a_year = causes.index.quarter == 4
    is_latest = causes.index == causes.index[-1]
    years = causes[ends_a_year | is_latest]
    inflation = parts.sum(axis=1)[years.index]
    table = years.assign(**{"The target, and earlier shocks": inflation - years.sum(axis=1), "Inflation": inflation})
    result.tables["Inflation on the year, in 100·log, by its causes"] = table.rename(index=str).T
    gap = float(np.round(states["x"].iloc[-1], 1))
    result.notes.append(Message("gap_now", period=states.index[-1], gap=gap, growth=states["g"].iloc[-1]))
    return result


def add_sectors(result: Calibration, economy: Projection) -> None:
    """Their estimated elasticities, which every scenario uses, and the sizes of their own shocks, which a view does."""
    for series_id in EQUATIONS:
        if (fit := economy.fit(series_id)) is None or series_id == GDP.real:
            continue
        for driver, elasticity in fit.elasticities.items():
            meaning = Message("elasticity", series=series_id, driver=MEANINGS[driver])
            result.parameters.append(Parameter(parameter_name(series_id, driver), elasticity, meaning))
        lasting = fit.surprises.std() * fit.left_of_a_surprise(len(fit.memory)).mean()
        result.parameters.append(
            Parameter(surprise_name(series_id), lasting, Message("own_surprise", series=series_id))
        )
