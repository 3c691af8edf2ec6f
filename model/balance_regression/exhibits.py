"""The estimates, their tests and the proxies, in the form that the run stores."""

from collections.abc import Mapping

import pandas as pd

from model.balance_regression.identities import identities
from model.balance_regression.inputs import SERIES
from model.balance_regression.names import ENDOGENOUS, OPTIONAL_FLOWS
from model.interface import Calibration, Parameter, Unobserved, table_of_rows
from model.kit.fitting.two_stage import TwoStage
from model.kit.solving.simultaneous import Simultaneous
from rusmacro.common.messages import Message

WEAK_INSTRUMENTS_F = 10
_PROXIES = (
    ("TPI", "production_taxes", "Налоги на производство", "Grows as net taxes on products where it is not published."),
    ("NDFLB", "income_tax_base", "База НДФЛ", "The tax over its statutory rate."),
    ("NALNAPB", "profit_tax_base", "База налога на прибыль", "The tax over its statutory rate."),
    ("TAXES", "three_taxes", "Три налога", "VAT at its mean effective rate, income tax and profit tax."),
    ("GI", "gross_profit", "Валовая прибыль", "GDP less extended compensation and taxes on production."),
)


def estimation(system: Simultaneous, fits: Mapping[str, TwoStage]) -> Calibration:
    result, coefficients, tests = Calibration(), {}, {}
    for name, fit in fits.items():
        labels, endogenous, _ = system.regressions[name]
        for at, (value, error) in enumerate(zip(fit.coefficients, fit.standard_errors, strict=True), 1):
            term = "constant" if labels[at] == "1" else labels[at] + " *" * endogenous[at - 1]
            label = Message("regression_term", what=ENDOGENOUS[name], formula=labels[0], term=term)
            coefficients[label] = (value, error, value / error)
            result.parameters.append(Parameter(f"{name}_{at}", value, system.meanings[f"{name}_{at}"]))
        tests[ENDOGENOUS[name]] = {
            "Quarters": len(fit.residuals),
            "R²": fit.r_squared,
            "First-stage F": fit.first_stage_f,
            "Sargan p": fit.sargan_p,
            **fit.residual_tests(),
        }
    result.tables = {
        "The regressions' fit, instruments and residuals": pd.DataFrame.from_dict(tests, "index"),
        "Coefficients by two-stage least squares. A star marks an instrumented term": table_of_rows(
            coefficients, ["Coefficient", "Standard error", "t"]
        ),
    }
    if weak := [ENDOGENOUS[name] for name, fit in fits.items() if fit.first_stage_f < WEAK_INSTRUMENTS_F]:
        result.notes.append(Message("weak_instruments", least=WEAK_INSTRUMENTS_F, equations=weak))
    return result


def identity_gaps(path: pd.DataFrame) -> pd.Series:
    return pd.Series(
        {name: (path[name] - value()).abs().max() for name, value in identities(path, path.shift()).items()}
    )


def add_proxies(table: pd.DataFrame, result: Calibration) -> None:
    for name, suffix, ru, note in _PROXIES:
        proxy = Unobserved(f"balance_{suffix}", ENDOGENOUS[name], ru, "bn RUB", tuple(SERIES.values()), note, True)
        result.unobserved.append(proxy)
        result.fitted[proxy.series_id] = table[name]
    if zero := [meaning for name, (_, meaning) in OPTIONAL_FLOWS.items() if not table[name].any()]:
        result.notes.append(Message("flows_taken_as_zero", flows=zero))
