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
"""The usual rule of thumb for the first stage."""
# A variable, the end of the id under which it is stored, its Russian title, and how it is made.
_PROXIES = (
    ("TPI", "production_taxes", "Налоги на производство", "Grows as net taxes on products where it is not published."),
    ("NDFLB", "income_tax_base", "База НДФЛ", "The tax over its statutory rate."),
    ("NALNAPB", "profit_tax_base", "База налога на прибыль", "The tax over its statutory rate."),
    ("TAXES", "three_taxes", "Три налога", "VAT at its mean effective rate, income tax and profit tax."),
    ("GI", "gross_profit", "Валовая прибыль", "GDP less extended compensation and taxes on production."),
)


def estimation(system: Simultaneous, fits: Mapping[str, TwoStage]) -> Calibration:
    """Each regression's coefficients and tests, with a note on those whose instruments are weak."""
    result = Calibration()
    coefficients = {}
    tests = {}
    for name, fit in fits.items():
        (formula, *terms_and_instruments), instrumented, _ = system.regressions[name]
        terms = terms_and_instruments[: len(instrumented)]
        by_term = zip(terms, instrumented, fit.coefficients, fit.standard_errors, strict=True)
        for number, (term, is_instrumented, value, error) in enumerate(by_term, start=1):
            label = Message(
                "regression_term", what=ENDOGENOUS[name], formula=formula, term=_shown(term, is_instrumented)
            )
            coefficients[label] = (value, error, value / error)
            parameter = f"{name}_{number}"
            result.parameters.append(Parameter(parameter, value, system.meanings[parameter]))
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


def _shown(term: str, is_instrumented: bool) -> str:
    if term == "1":
        return "constant"
    return f"{term} *" if is_instrumented else term


def year_by_year(
    system: Simultaneous, table: pd.DataFrame, given: pd.DataFrame, coefficients: Mapping[str, float]
) -> list[pd.DataFrame]:
    """A path for each year of the inputs `given`. As a forecast does, it starts from the data and has add-factors.

    The regressions are in growth rates, so on one long path their errors would pile up in the levels.
    """
    paths = []
    for _, inputs in given.groupby(given.index.year):
        history = table[: inputs.index[0] - 1]
        add_factors = system.add_factors(history, coefficients, inputs.index)
        paths.append(system.solve(history, inputs.join(add_factors), coefficients))
    return paths


def identity_gaps(path: pd.DataFrame) -> pd.Series:
    """By identity, the most by which the path misses it, in its variable's own unit."""
    by_identity = identities(path, last=path.shift())
    gaps = pd.DataFrame({name: path[name] - computed() for name, computed in by_identity.items()})
    return gaps.abs().max()


def add_proxies(table: pd.DataFrame, result: Calibration) -> None:
    """The variables that nobody publishes, and a note on the flows that are taken as zero."""
    inputs = tuple(SERIES.values())
    for name, suffix, title_ru, note in _PROXIES:
        proxy = Unobserved(f"balance_{suffix}", ENDOGENOUS[name], title_ru, "bn RUB", inputs, note, is_input=True)
        result.unobserved.append(proxy)
        result.fitted[proxy.series_id] = table[name]
    if zero := [meaning for name, (_, meaning) in OPTIONAL_FLOWS.items() if not table[name].any()]:
        result.notes.append(Message("flows_taken_as_zero", flows=zero))
