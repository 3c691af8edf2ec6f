"""Revenue as a function of GDP and foreign trade: (6.54) of Andreyev et al."""

import numpy as np
import pandas as pd

from model.data import Data, MissingDataError, gather
from model.interface import Calibration, Parameter
from model.kit.fitting.two_stage import two_stage
from rusmacro.messages import Message, message_of

_SERIES = {
    "revenue": "revenue_q",
    "duties": "kep_foreign_trade_q",
    "contributions": "social_contributions_q",
    "gdp": "gdp_nominal",
    "exports": "exports_nominal",
    "imports": "imports_nominal",
}
_PAPER = {
    "tax_gdp": ("On GDP", 0.344),
    "tax_exports": ("Refunded on exports", 0.170),
    "tax_imports": ("On imports", 0.183),
}
FEWEST_QUARTERS = 16


def add_tax_relation(data: Data, result: Calibration) -> None:
    """In shares of GDP, with seasonal dummies that sum to zero over a year."""
    try:
        x = gather(data, _SERIES, FEWEST_QUARTERS)
    except MissingDataError as error:
        result.notes.append(Message("tax_relation_missing", cause=message_of(error)))
        return
    shares = x.div(x["gdp"], axis=0)
    seasons = (x.index.quarter.to_numpy()[:, None] == np.arange(1, 4)) - 0.25
    regressors = np.column_stack([shares["gdp"], -shares["exports"], shares["imports"], seasons])
    taxes = (shares["revenue"] - shares["duties"] - shares["contributions"]).to_numpy()
    fit = two_stage(taxes, regressors, np.zeros(regressors.shape[1], bool), regressors[:, :0])
    rows = {}
    for (name, (title, paper)), value, spread in zip(
        _PAPER.items(), fit.coefficients, fit.standard_errors, strict=False
    ):
        rows[title] = (value, spread, paper)
        result.parameters.append(Parameter(name, value, f"Tax relation (6.54): {title}"))
    caption = Message("tax_relation", first=x.index[0], last=x.index[-1])
    result.tables[caption] = pd.DataFrame.from_dict(rows, "index", columns=["Rate", "Standard error", "The paper"])
