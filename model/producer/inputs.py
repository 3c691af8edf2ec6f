"""The producer's variables by quarter, from the adjusted series. `docs/producer.md` lists the proxies.

Money is in billions of roubles, volumes in billions at constant prices, and people in millions. Flows are for a
quarter, and rates are shares a quarter. The table's columns are the symbols of `problem`.
"""

import numpy as np
import pandas as pd

from model.bank.inputs import repayment_share
from model.bank.names import INSTRUMENTS
from model.carrying import gather_to, newest_of
from model.data import Data, MissingDataError, completed, remembered
from model.quarterly import held, nearest_known

FEWEST_QUARTERS = 10
CORE = {
    "Y": "gdp_real_sa",
    "p_y": "gdp_deflator_sa",
    "J": "fixed_investment_real_sa",
    "R": "employed_q_sa",
    "idle": "unemployed_q_sa",
    "wage": "wage_q_sa",  # roubles a month
    "compensation": "compensation_extended_sa",
    "L": "loans_firms_rub_q",
    "vL": "loans_firms_usd_q",  # billions of dollars
    "N": "m2_accounts_firms_extended_q_sa",
    "w": "usd_rub_q",
}
SURPRISES = {price: f"new_{price}" for price in ("p_y", "p_j", "w_r")}
"""By price, the input with the part of its growth that comes unexpected. It is zero but in a scenario."""
PROFIT_JUMP = "new_Pr"
"""The input with the jump in profit on a scenario's news. It too is otherwise zero."""
HUMAN_DEPRECIATION = 0.02
"""The share of human capital lost in a quarter."""
TRAINING_SHARE = 0.1
"""Paid training over paid work: about what pay exceeded the wage bill by in 2010–2013."""
INVENTORIES_TO_OUTPUT = 1.0
"""At the start of the sample, in quarters of output. Only their changes are published."""
PER_CENT_A_YEAR = 400
"""A share a quarter, times this, is in per cent a year."""
# Per cent a year, where nothing is published.
_DEPRECIATION, _PROPERTY_TAX, _LOAN_RATE, _DOLLAR_LOAN_RATE = 3.5, 0.8, 10.0, 5.5
_USUAL_TAX_SHARES = {"vat": 0.06, "profit_tax": 0.04, "social_contributions": 0.19}
"""Where nothing is published. Contributions are a share of the wage bill, and the other two of GDP."""
_REVALUATION = 0.15
"""A year's real growth of book values beyond this, in logs, is a revaluation."""

_Columns = dict[str, pd.Series]


@remembered
def producer_table(data: Data) -> pd.DataFrame:
    """A column for each variable. The money balance closes on these figures."""
    published = gather_to(data, CORE, FEWEST_QUARTERS, last=newest_of(data, [CORE["Y"]]))
    x = {name: published[name] for name in ("Y", "J", "R", "L", "vL", "N", "w")}
    x["p_y"] = published["p_y"] / 100  # the price of output
    x["p_j"] = _price_of_investment(data, x["p_y"])
    x |= _labour(data, published)
    x |= _capital(data, investment=x["J"], price=x["p_j"])
    x |= _inventories(data, output=x["Y"], price=x["p_y"])
    x |= _taxes_and_profit(data, x)
    x |= _terms_of_loans(data, published.index)

    table = pd.DataFrame(x).assign(**dict.fromkeys([*SURPRISES.values(), PROFIT_JUMP], 0.0))
    table["OC"] = _other_costs(table)
    # The production function measures each factor against its first value.
    first = table.iloc[0]
    table = table.assign(Y0=first["Y"], J0=first["Ju"], M0=first["M"], H0=first["H"], R0=first["R"])
    # An error that persists looks two quarters back, so an origin needs its opening stocks too.
    opening = table[["M", "H", "L", "vL"]].shift().bfill()
    return table.join(opening.add_suffix("_before"))


def _price_of_investment(data: Data, price_of_output: pd.Series) -> pd.Series:
    """Where it is not known, it keeps the nearest known ratio to the price of output."""
    if "fixed_investment_deflator_sa" not in data:
        return price_of_output
    relative = completed(data, "fixed_investment_deflator_sa") / data["gdp_deflator_sa"]
    return price_of_output * nearest_known(relative.dropna(), price_of_output.index)


def _labour(data: Data, published: pd.DataFrame) -> _Columns:
    """Pay, and the work and training that it buys."""
    quarters = published.index
    employed = published["R"]
    labour_force = employed + published["idle"]
    thousands_a_quarter = 3 * published["wage"] / 1000
    wage_bill = thousands_a_quarter * employed
    contributions = _tax_share(data, "social_contributions", quarters) * wage_bill
    # Compensation includes the contributions, which the model adds on top of pay.
    pay = published["compensation"] - contributions
    # Pay above the wage bill turns negative after 2019, so it cannot measure training.
    training = TRAINING_SHARE * employed
    return {
        "Rmax": labour_force,
        "W": pay,
        "tau_r": contributions / pay,
        "Jh": training,
        "w_r": pay / (employed + training),  # one wage for work and training
        "delta_h": pd.Series(HUMAN_DEPRECIATION, quarters),
        "H": _human_capital(training / labour_force),
    }


def _human_capital(training_a_head: pd.Series) -> pd.Series:
    """In quarters of training: the sum of all that has not worn off. It starts where the first pace would hold it."""
    mean_pace = training_a_head.ewm(alpha=HUMAN_DEPRECIATION, adjust=False).mean()
    return mean_pace / HUMAN_DEPRECIATION


def _capital(data: Data, investment: pd.Series, price: pd.Series) -> _Columns:
    """Fixed assets, and investment split into what builds them and the rest, which counts as maintenance."""
    assets = _fixed_assets(data, price)
    depreciation = held(data, "depreciation_rate", price.index, otherwise=_DEPRECIATION) / PER_CENT_A_YEAR
    worn = depreciation * assets.shift()
    building = (assets.diff() + worn).bfill()
    return {"M": assets, "delta_m": depreciation, "Jm": building, "Ju": investment - building}


def _fixed_assets(data: Data, price: pd.Series) -> pd.Series:
    """At constant prices: the first residual book value at that time's prices, grown by a volume index."""
    if "fixed_assets_net_q" not in data:
        raise MissingDataError("the warehouse has no fixed_assets_net_q")
    book = (data["fixed_assets_net_q"] / price).dropna()
    if book.empty:
        raise MissingDataError("fixed_assets_net_q shares no quarter with the other inputs")
    if "capital_stock_real" in data:
        yearly_growth = _growth_of_volume(data["capital_stock_real"], price.index)
    else:
        yearly_growth = _growth_of_book_value(book, price.index)
    volume = np.exp((yearly_growth / 4).cumsum())
    first = book.index[0]
    return volume * book[first] / volume[first]


def _growth_of_volume(by_year: pd.Series, quarters: pd.PeriodIndex) -> pd.Series:
    """In logs a year, for each quarter that of its year. A year with none takes the last that is known."""
    growth = np.log(by_year).diff().dropna()
    by_quarter = growth.reindex(quarters.asfreq("Y")).set_axis(quarters)
    return by_quarter.fillna(growth.iloc[-1])


def _growth_of_book_value(book: pd.Series, quarters: pd.PeriodIndex) -> pd.Series:
    """In logs a year: the mean up to each quarter, without the revaluations."""
    growth = np.log(book).diff(4)
    mean_so_far = growth.where(growth.abs() < _REVALUATION).expanding().mean()
    return mean_so_far.reindex(quarters).ffill().fillna(0)


def _inventories(data: Data, output: pd.Series, price: pd.Series) -> _Columns:
    """Inventories, and sales: the output that does not go into them."""
    stockbuilding = _stockbuilding(data, output.index) / price
    at_the_start = INVENTORIES_TO_OUTPUT * output.iloc[0]
    return {"Z": at_the_start + stockbuilding.cumsum(), "Yp": output - stockbuilding}


def _stockbuilding(data: Data, quarters: pd.PeriodIndex) -> pd.Series:
    """In money. The mean of the last four quarters, since a series that changes sign has no multiplicative season."""
    if "inventories_nominal" not in data:
        return pd.Series(0.0, quarters)
    return completed(data, "inventories_nominal").rolling(4).mean().reindex(quarters).fillna(0)


def _taxes_and_profit(data: Data, x: _Columns) -> _Columns:
    """Profit is GDP less pay and the four taxes."""
    quarters = x["Y"].index
    gdp = x["p_y"] * x["Y"]
    vat_share = _tax_share(data, "vat", quarters)
    property_tax_rate = pd.Series(_PROPERTY_TAX / PER_CENT_A_YEAR, quarters)
    property_tax = property_tax_rate * x["p_j"] * x["M"]
    before_tax = gdp - _labour_costs(x) - vat_share * gdp - property_tax
    after_tax = before_tax - _tax_share(data, "profit_tax", quarters) * gdp
    return {
        "tau_y": vat_share,
        "tau_m": property_tax_rate,
        "Pr": after_tax,
        "tau_pr": before_tax / after_tax - 1,  # profit tax over profit after tax
    }


def _labour_costs(x: _Columns | pd.DataFrame) -> pd.Series:
    """Pay with the contributions on it."""
    return (1 + x["tau_r"]) * x["W"]


def _tax_share(data: Data, tax: str, quarters: pd.PeriodIndex) -> pd.Series:
    """The tax as a share of its base, adjusted for timing. A mean of the last four quarters takes out its season."""
    usual = _USUAL_TAX_SHARES[tax]
    if f"{tax}_rate_accrued" not in data:
        return pd.Series(usual, quarters)
    per_cent = data[f"{tax}_rate_accrued"]
    if tax == "vat" and "federal_vat_rate_accrued" in data:
        per_cent = per_cent.combine_first(data["federal_vat_rate_accrued"])
    share = per_cent.rolling(4).mean().dropna() / 100
    return nearest_known(share, quarters).fillna(usual)


def _terms_of_loans(data: Data, quarters: pd.PeriodIndex) -> _Columns:
    """The interest on rouble and dollar loans, and the share of each that is repaid in a quarter."""
    return {
        "r_l": held(data, "loan_rate_firms_rub_q", quarters, otherwise=_LOAN_RATE) / PER_CENT_A_YEAR,
        "r_vl": pd.Series(_DOLLAR_LOAN_RATE / PER_CENT_A_YEAR, quarters),
        "beta_l": _repaid_in_a_quarter(data, "loans_firms_rub", quarters),
        "beta_vl": _repaid_in_a_quarter(data, "loans_firms_usd", quarters),
    }


def _repaid_in_a_quarter(data: Data, series_id: str, quarters: pd.PeriodIndex) -> pd.Series:
    """At the pace of the quarter's last month, as the bank model has it."""
    loans = next(it for it in INSTRUMENTS if it.series_id == series_id)
    in_a_month = repayment_share(data, loans, quarters.asfreq("M", "end"))
    left_after_a_quarter = (1 - in_a_month) ** 3
    return (1 - left_after_a_quarter).set_axis(quarters)


def _other_costs(x: pd.DataFrame) -> pd.Series:
    """What closes the money balance (2.14). Interest and property tax are on the opening stocks."""
    opening = x.shift()
    sales_less_vat = (1 - x["tau_y"]) * x["p_y"] * x["Yp"]
    roubles_borrowed = x["L"].diff() - x["r_l"] * opening["L"]
    dollars_borrowed = x["vL"].diff() - x["r_vl"] * opening["vL"]
    borrowed_less_interest = roubles_borrowed + x["w"] * dollars_borrowed

    investment_and_property_tax = x["p_j"] * (x["J"] + x["tau_m"] * opening["M"])
    profit_and_its_tax = (1 + x["tau_pr"]) * x["Pr"]
    spent = investment_and_property_tax + _labour_costs(x) + profit_and_its_tax
    put_on_account = x["N"].diff()
    return sales_less_vat + borrowed_less_interest - spent - put_on_account
