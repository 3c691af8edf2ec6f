"""Revenue as a function of GDP and foreign trade: (6.54) of Andreyev et al."""

import numpy as np
import pandas as pd

from model.data import Data, MissingDataError, gather
from model.interface import Calibration, Parameter
from model.kit.fitting.two_stage import TwoStage, two_stage
from rusmacro.common.messages import Message, message_of

_SERIES = {
    "revenue": "revenue_q",
    "duties": "kep_foreign_trade_q",
    "contributions": "social_contributions_q",
    "vat_on_imports": "federal_vat_imports_q",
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
    """The rates from the taxes' own series, beside the regression, which cannot tell them apart."""
    try:
        x = gather(data, _SERIES, FEWEST_QUARTERS)
    except MissingDataError as error:
        result.notes.append(Message("tax_relation_missing", cause=message_of(error)))
        return
    x["taxes"] = x["revenue"] - x["duties"] - x["contributions"]
    total = x.sum()
    # VAT is levied on imports, and refunded on exports, at one effective rate.
    on_trade = total["vat_on_imports"] / total["imports"]
    on_gdp = (total["taxes"] + on_trade * (total["exports"] - total["imports"])) / total["gdp"]
    fit, rows = _regression(x), {}
    for at, ((name, (title, paper)), rate) in enumerate(zip(_PAPER.items(), (on_gdp, on_trade, on_trade), strict=True)):
        rows[title] = (rate, fit.coefficients[at], fit.standard_errors[at], paper)
        result.parameters.append(Parameter(name, rate, f"Tax relation (6.54): {title}"))
    caption = Message("tax_relation", first=x.index[0], last=x.index[-1])
    columns = ["Rate", "By regression", "Standard error", "The paper"]
    result.tables[caption] = pd.DataFrame.from_dict(rows, "index", columns=columns)


def _regression(x: pd.DataFrame) -> TwoStage:
    """In shares of GDP, with seasonal dummies that sum to zero over a year."""
    shares = x.div(x["gdp"], axis=0)
    seasons = (x.index.quarter.to_numpy()[:, None] == np.arange(1, 4)) - 0.25
    regressors = np.column_stack([shares["gdp"], -shares["exports"], shares["imports"], seasons])
    return two_stage(shares["taxes"].to_numpy(), regressors, np.zeros(regressors.shape[1], bool), regressors[:, :0])
