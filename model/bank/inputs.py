"""The bank model's variables by month, from the published series. `docs/bank.md` lists the proxies.

Stocks are in billions of roubles, or of dollars where the symbol starts with v. Flows are for a month, and rates are
shares a month. `Instrument` explains the names that each loan and deposit has.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from model.bank.names import INSTRUMENTS, OBSERVED, PER_CENT_A_YEAR, Instrument
from model.carrying import gather_to, newest_of
from model.data import Data, gather

Column = Any
"""A series of months, or an array of origins."""
Columns = Mapping[str, Column]

FEWEST_MONTHS = 24
DIVIDENDS_A_MONTH = 0.04 / 12
"""As a share of capital."""
SEASON_YEARS = 5
"""A month's season is its median over so many earlier years."""
BALANCE_SHEET = {
    # The eight stocks, liquid funds A and vA, required reserves Rc, and deposits at the central bank Lc.
    **OBSERVED,
    "w": "usd_rub",  # roubles for a dollar
    "Nn": "accounts_financial_rub",  # settlement accounts that other financial firms supply
    "Sc": "bank_debt_to_cbr",
    "foreign": "bank_foreign_liabilities",  # in roubles
    "capital": "bank_capital",
    "key_rate": "key_rate_average",  # per cent a year
    "zeta": "cpi",
}
# Points from the key rate: what the central bank pays on the banks' deposits, and charges on their borrowing.
_BELOW_THE_KEY_RATE, _ABOVE_THE_KEY_RATE = 1, 0.5
# The middle of each published bucket of maturities, in months.
_LOAN_MONTHS = {"under_1y": 6, "1y_3y": 24, "over_3y": 84}
_DEPOSIT_MONTHS = {"under_1m": 1, "1m_3m": 2, "3m_6m": 4.5, "6m_1y": 9, "1y_3y": 24, "over_3y": 48}
_CURRENT_ACCOUNT_MONTHS = 1
# Where a series is not held at all: the share repaid in a month, and per cent a year over the base rate.
_USUAL_REPAYMENT = {"loans": 0.04, "deposits": 0.5}
_USUAL_MARGIN = {
    ("loans", "firms"): 2.5,
    ("loans", "households"): 7.0,
    ("deposits", "firms"): -1.0,
    ("deposits", "households"): -1.5,
}
_DOLLAR_BASE_RATE = 3.0
"""Per cent a year. For roubles the base is the key rate."""


def newest_month(data: Data) -> pd.Period:
    """Of the eight stocks."""
    return newest_of(data, [it.series_id for it in INSTRUMENTS])


def balance_sheet(data: Data, last: pd.Period | None = None) -> pd.DataFrame:
    """Carried on to the newest month of the eight stocks, or to `last`."""
    return gather_to(data, BALANCE_SHEET, FEWEST_MONTHS, last or newest_month(data))


def bank_table(data: Data, from_the_stocks_start: bool = False, last: pd.Period | None = None) -> pd.DataFrame:
    """A column for each variable. The accounts close exactly on these figures."""
    sheet = balance_sheet(data, last)
    if from_the_stocks_start:
        sheet = _with_earlier_months(data, sheet)
    months = sheet.index
    x = {name: sheet[name] for name in sheet}
    x["vSf"] = x.pop("foreign") / x["w"]  # foreigners' funds
    x["N"] = x["Nn"]  # the banks take all the settlement accounts that are supplied
    x["r_lc"] = (x["key_rate"] - _BELOW_THE_KEY_RATE) / PER_CENT_A_YEAR
    x["r_sc"] = (x["key_rate"] + _ABOVE_THE_KEY_RATE) / PER_CENT_A_YEAR
    for it in INSTRUMENTS:
        x[it.repaid] = repayment_share(data, it, months)
        x[it.new_rate] = _rate_on_new_business(data, it, x["key_rate"]) / PER_CENT_A_YEAR
        x[it.rate] = _effective_rate(x[it.new_rate], x[it.repaid])
        x |= _signals(it, data[it.series_id], months)
    x["r_vsf"] = x["r_vsa"]  # foreigners earn what firms' dollar deposits do
    x["Seas"] = pd.Series(months.month == 12, months, dtype=float)  # 1 in December
    x["Z"] = DIVIDENDS_A_MONTH * x["capital"]  # dividends
    return pd.DataFrame(x | _ratios_and_residuals(x))


def _ratios_and_residuals(x: Columns) -> dict[str, pd.Series]:
    """What makes the bank's constraints, balance sheet and income statement hold on the published figures."""
    at_the_central_bank = x["A"] + x["Lc"] + x["Rc"]
    abroad = x["w"] * x["vA"]
    assets = at_the_central_bank + abroad + valued(x, lent=True)
    reservable = valued(x, lent=False) + x["w"] * x["vSf"]
    reserve_ratio = x["Rc"] / reservable
    other_liabilities = assets - reservable - x["Sc"] - x["N"] - x["capital"]
    a_month_before = {name: column.shift() for name, column in x.items()}
    other_costs = profit_before_costs(x, a_month_before) - x["Z"] - x["capital"].diff()
    return {
        "assets": assets,
        "n_s": reserve_ratio,
        "n_vs": reserve_ratio,  # one ratio serves both currencies
        "v_a": x["capital"] / assets,
        "OP": other_liabilities,
        "OC": other_costs,
    }


def _with_earlier_months(data: Data, sheet: pd.DataFrame) -> pd.DataFrame:
    """The eight stocks go further back than the rest, which there keeps its first ratio to rouble deposits."""
    stocks = [it.stock for it in INSTRUMENTS]
    longer = {name: BALANCE_SHEET[name] for name in (*stocks, "w", "zeta")}
    month_before = sheet.index[0] - 1
    earlier = gather(data, longer, FEWEST_MONTHS)[:month_before]
    if earlier.empty or earlier.index[-1] != month_before:
        return sheet
    first = sheet.iloc[0]
    size = _rouble_deposits(earlier) / _rouble_deposits(first)
    scaled = {name: first[name] * size for name in sheet if name not in longer}
    scaled["key_rate"] = _early_key_rate(data, earlier.index).fillna(first["key_rate"])
    return pd.concat([earlier.assign(**scaled), sheet])


def _rouble_deposits(x: Columns) -> Column:
    return x["Sa"] + x["Sh"]


def _early_key_rate(data: Data, months: pd.PeriodIndex) -> pd.Series:
    """Before there was a key rate, the overnight rate stands in. A month with neither takes the next that has one."""
    rate = pd.Series(np.nan, months)
    for series_id in ("key_rate_average", "ruonia"):
        if series_id in data:
            rate = rate.fillna(data[series_id].reindex(months))
    return rate.bfill()


def valued(x: Columns, lent: bool) -> Column:
    """The four loans or the four deposits, in roubles."""
    return sum(x[it.stock] * it.price(x) for it in INSTRUMENTS if it.lent == lent)


def profit_before_costs(x: Columns, before: Columns) -> Column:
    """Net interest at the month's rates on the opening stocks, and the revaluation of the open dollar position."""
    claims = {it: it.sign * before[it.stock] for it in INSTRUMENTS}
    from_clients = sum(claim * x[it.rate] * it.price(x) for it, claim in claims.items())
    from_the_central_bank = x["r_lc"] * before["Lc"] - x["r_sc"] * before["Sc"]
    to_foreigners = x["w"] * x["r_vsf"] * before["vSf"]
    interest = from_clients + (from_the_central_bank - to_foreigners)

    dollar_claims = sum(claim for it, claim in claims.items() if it.foreign)
    open_position = dollar_claims + before["vA"] - before["vSf"]
    revaluation = (x["w"] - before["w"]) * open_position
    return interest + revaluation


def repayment_share(data: Data, it: Instrument, months: pd.PeriodIndex) -> pd.Series:
    """The share of the stock repaid in a month: one over each bucket's maturity, weighted by the bucket's size."""
    maturities = _maturities(it)
    usual = _USUAL_REPAYMENT[it.kind]
    if not all(series_id in data for series_id in maturities):
        return pd.Series(usual, months)
    buckets = np.array([data[series_id].reindex(months) for series_id in maturities])
    turnover = 1 / np.array(list(maturities.values()))
    shares = pd.Series(turnover @ buckets / buckets.sum(axis=0), months)
    return shares.ffill().fillna(usual)


def _maturities(it: Instrument) -> Mapping[str, float]:
    """In months, by the series id of each of the stock's buckets."""
    whose = f"{it.sector}_{'fx' if it.foreign else 'rub'}"
    if it.lent:
        return {f"loans_{whose}_{bucket}": length for bucket, length in _LOAN_MONTHS.items()}
    for_a_term = {f"term_deposits_{whose}_{bucket}": length for bucket, length in _DEPOSIT_MONTHS.items()}
    return {f"accounts_{whose}": _CURRENT_ACCOUNT_MONTHS, **for_a_term}


def _rate_on_new_business(data: Data, it: Instrument, key_rate: pd.Series) -> pd.Series:
    """Per cent a year. A month with no published rate keeps the last margin over the base rate."""
    months = key_rate.index
    base = pd.Series(_DOLLAR_BASE_RATE, months) if it.foreign else key_rate
    margin = pd.Series(np.nan, months)
    if (published := _published_rate(data, it)) is not None:
        margin = (published - base).reindex(months).ffill()
    rate = base + margin.fillna(_USUAL_MARGIN[it.kind, it.sector])
    return rate * earning_share(data, it, months)


def _published_rate(data: Data, it: Instrument) -> pd.Series | None:
    """Per cent a year. Dollar loans that have none take the dollar deposits' rate, and the usual spread over it."""
    on_loans = f"loan_rate_{it.sector}_{it.currency}"
    on_deposits = f"deposit_rate_{it.sector}_{it.currency}"
    own = on_loans if it.lent else on_deposits
    if own in data:
        return data[own]
    if it.lent and it.foreign and on_deposits in data:
        spread = _USUAL_MARGIN["loans", it.sector] - _USUAL_MARGIN["deposits", it.sector]
        return data[on_deposits] + spread
    return None


def earning_share(data: Data, it: Instrument, months: pd.PeriodIndex) -> pd.Series:
    """The share of the stock that bears interest: all of it, but for the current accounts among rouble deposits."""
    accounts = f"accounts_{it.sector}_rub"
    if it.lent or it.foreign or accounts not in data:
        return pd.Series(1.0, months)
    on_accounts = (data[accounts] / data[it.series_id]).dropna()
    return 1 - on_accounts.reindex(months, method="ffill").fillna(0)


def _effective_rate(offered: pd.Series, repaid: pd.Series) -> pd.Series:
    """The mean rate on a stock. Each month the share that is repaid is replaced at the rate then offered."""
    rate = offered.iloc[0]
    rates = [rate]
    for offer, share in zip(offered.to_numpy()[1:], repaid.to_numpy()[1:], strict=True):
        rate = rate + share * (offer - rate)
        rates.append(rate)
    return pd.Series(rates, offered.index)


def _signals(it: Instrument, stock: pd.Series, months: pd.PeriodIndex) -> dict[str, pd.Series]:
    """A stock's own season and recent growth, in logs a month, which the equations add to its forecast growth."""
    to_a_year_on = pd.period_range(stock.index[0], months[-1] + 12)
    growth = np.log(stock.reindex(to_a_year_on)).diff()
    over_the_year = growth.rolling(12, min_periods=1).mean()
    season = _median_of_earlier_years(growth - over_the_year)
    signals = {
        it.quarter_growth: (growth - season).rolling(3, min_periods=1).mean(),
        it.year_growth: over_the_year,
        it.season: season,
        # So that the table's last year holds the seasons of the months to be forecast.
        it.season_a_year_on: season.shift(-12),
    }
    return {name: signal.reindex(months).fillna(0) for name, signal in signals.items()}


def _median_of_earlier_years(monthly: pd.Series) -> pd.Series:
    """Of the same month in those years that have it, and 0 where none does."""
    earlier = np.array([monthly.shift(12 * years) for years in range(1, SEASON_YEARS + 1)])
    median = np.ma.median(np.ma.masked_invalid(earlier), axis=0)
    return pd.Series(median.filled(0), monthly.index)
