"""Revenue as a function of GDP and foreign trade: (6.54) of Andreyev et al.

taxes = rate on GDP · GDP − rate refunded · exports + rate on imports · imports
"""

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
"""By parameter, its title and the paper's value."""
FEWEST_QUARTERS = 16


def add_tax_relation(data: Data, result: Calibration) -> None:
    """The rates from the taxes' own series, beside the regression, which cannot tell them apart."""
    try:
        flows = gather(data, _SERIES, FEWEST_QUARTERS)
    except MissingDataError as error:
        result.notes.append(Message("tax_relation_missing", cause=message_of(error)))
        return
    flows["taxes"] = flows["revenue"] - flows["duties"] - flows["contributions"]
    rates = _effective_rates(flows.sum())
    fit = _regression(flows)
    rows = {}
    for at, (name, (title, in_the_paper)) in enumerate(_PAPER.items()):
        rows[title] = (rates[name], fit.coefficients[at], fit.standard_errors[at], in_the_paper)
        result.parameters.append(Parameter(name, rates[name], f"Tax relation (6.54): {title}"))
    caption = Message("tax_relation", first=flows.index[0], last=flows.index[-1])
    columns = ["Rate", "By regression", "Standard error", "The paper"]
    result.tables[caption] = pd.DataFrame.from_dict(rows, "index", columns=columns)


def _effective_rates(total: pd.Series) -> dict[str, float]:
    """VAT is levied on imports, and refunded on exports, at one rate. The rate on GDP takes up the rest."""
    on_trade = total["vat_on_imports"] / total["imports"]
    net_refunds = on_trade * (total["exports"] - total["imports"])
    on_gdp = (total["taxes"] + net_refunds) / total["gdp"]
    return {"tax_gdp": on_gdp, "tax_exports": on_trade, "tax_imports": on_trade}


def _regression(flows: pd.DataFrame) -> TwoStage:
    """Ordinary least squares in shares of GDP, with seasonal dummies that sum to zero over a year."""
    shares = flows.div(flows["gdp"], axis=0)
    seasons = [(flows.index.quarter == quarter) - 1 / 4 for quarter in (1, 2, 3)]
    regressors = np.column_stack([shares["gdp"], -shares["exports"], shares["imports"], *seasons])
    none_endogenous = np.zeros(regressors.shape[1], dtype=bool)
    no_instruments = np.empty((len(flows), 0))
    return two_stage(shares["taxes"].to_numpy(), regressors, none_endogenous, no_instruments)
