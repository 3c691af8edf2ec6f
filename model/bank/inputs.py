"""The bank model's variables from the published series. `docs/bank.md` gives the reason for each proxy."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from model.bank.names import INSTRUMENTS, OBSERVED, Instrument
from model.carrying import gather_to, newest_of
from model.data import Data, gather

Column = Any
"""A series of months, or an array of origins."""
Columns = Mapping[str, Column]

FEWEST_MONTHS = 24
DIVIDENDS_A_MONTH = 0.04 / 12
"""As a share of capital."""
SEASON_YEARS = 5
BALANCE_SHEET = {
    **OBSERVED,
    "w": "usd_rub",
    "Nn": "accounts_financial_rub",
    "Sc": "bank_debt_to_cbr",
    "foreign": "bank_foreign_liabilities",
    "capital": "bank_capital",
    "key_rate": "key_rate_average",
    "zeta": "cpi",
}
# The middle of each published bucket of maturities, in months.
_LOAN_MONTHS = {"under_1y": 6, "1y_3y": 24, "over_3y": 84}
_DEPOSIT_MONTHS = {"under_1m": 1, "1m_3m": 2, "3m_6m": 4.5, "6m_1y": 9, "1y_3y": 24, "over_3y": 48}
# Where a series is not held at all: the share repaid in a month, and per cent a year over the base rate.
_USUAL_REPAYMENT = {"loans": 0.04, "deposits": 0.5}
_USUAL_MARGIN = {
    ("loans", "firms"): 2.5,
    ("loans", "households"): 7.0,
    ("deposits", "firms"): -1.0,
    ("deposits", "households"): -1.5,
}
_DOLLAR_BASE_RATE = 3.0


def newest_month(data: Data) -> pd.Period:
    """Of the eight stocks."""
    return newest_of(data, [it.series_id for it in INSTRUMENTS])


def balance_sheet(data: Data, last: pd.Period | None = None) -> pd.DataFrame:
    """Carried on to the newest month of the eight stocks, or to `last`."""
    return gather_to(data, BALANCE_SHEET, FEWEST_MONTHS, last or newest_month(data))


def bank_table(data: Data, from_the_stocks_start: bool = False, last: pd.Period | None = None) -> pd.DataFrame:
    """A column for each variable, with rates as shares a month. The accounts close exactly on these figures."""
    sheet = balance_sheet(data, last)
    if from_the_stocks_start:
        sheet = _with_earlier_months(data, sheet)
    x = {name: sheet[name] for name in sheet}
    x["vSf"], x["N"] = x.pop("foreign") / x["w"], x["Nn"]
    x["r_lc"], x["r_sc"] = (x["key_rate"] - 1) / 1200, (x["key_rate"] + 0.5) / 1200
    for it in INSTRUMENTS:
        x[f"beta_{it.tag}"] = repayment_share(data, it, sheet.index)
        x[f"offer_{it.tag}"] = _rate_on_new_business(data, it, x["key_rate"]) / 1200
        x[f"r_{it.tag}"] = _effective_rate(x[f"offer_{it.tag}"], x[f"beta_{it.tag}"])
        x |= _signals(it, data[it.series_id], sheet.index)
    x["r_vsf"] = x["r_vsa"]
    x["Seas"] = pd.Series(sheet.index.month == 12, sheet.index, dtype=float)
    x["Z"] = DIVIDENDS_A_MONTH * x["capital"]

    x["assets"] = x["A"] + x["Lc"] + x["Rc"] + x["w"] * x["vA"] + valued(x, lent=True)
    reservable = valued(x, lent=False) + x["w"] * x["vSf"]
    x["n_s"] = x["n_vs"] = x["Rc"] / reservable
    x["v_a"] = x["capital"] / x["assets"]
    x["OP"] = x["assets"] - reservable - x["Sc"] - x["N"] - x["capital"]
    before = {name: column.shift() for name, column in x.items()}
    x["OC"] = profit_before_costs(x, before) - x["Z"] - x["capital"].diff()
    return pd.DataFrame(x)


def _with_earlier_months(data: Data, sheet: pd.DataFrame) -> pd.DataFrame:
    """The eight stocks go further back than the rest, which there keeps its first ratio to rouble deposits."""
    longer = {name: BALANCE_SHEET[name] for name in (*(it.stock for it in INSTRUMENTS), "w", "zeta")}
    earlier = gather(data, longer, FEWEST_MONTHS)[: sheet.index[0] - 1]
    if earlier.empty or earlier.index[-1] + 1 != sheet.index[0]:
        return sheet
    first = sheet.iloc[0]
    size = (earlier["Sa"] + earlier["Sh"]) / (first["Sa"] + first["Sh"])
    scaled = {name: first[name] * size for name in sheet if name not in longer}
    rates = [data[name].reindex(earlier.index) for name in ("key_rate_average", "ruonia") if name in data]
    scaled["key_rate"] = pd.concat(rates, axis=1).bfill(axis=1).iloc[:, 0].bfill().fillna(first["key_rate"])
    return pd.concat([earlier.assign(**scaled), sheet])


def valued(x: Columns, lent: bool) -> Column:
    """The four loans or the four deposits, in roubles."""
    return sum(x[it.stock] * (x["w"] if it.foreign else 1) for it in INSTRUMENTS if it.lent == lent)


def profit_before_costs(x: Columns, before: Columns) -> Column:
    """Net interest at the month's rates on the opening stocks, and the revaluation of the open dollar position."""
    signed = [(it, (1 if it.lent else -1) * before[it.stock]) for it in INSTRUMENTS]
    interest = sum(stock * x[f"r_{it.tag}"] * (x["w"] if it.foreign else 1) for it, stock in signed)
    interest += x["r_lc"] * before["Lc"] - x["r_sc"] * before["Sc"] - x["w"] * x["r_vsf"] * before["vSf"]
    dollars = sum(stock for it, stock in signed if it.foreign) + before["vA"] - before["vSf"]
    return interest + (x["w"] - before["w"]) * dollars


def repayment_share(data: Data, it: Instrument, months: pd.PeriodIndex) -> pd.Series:
    """The mean of one over maturity. Current accounts turn over in a month."""
    name = f"{it.sector}_{'fx' if it.foreign else 'rub'}"
    terms: dict[str, float] = {f"loans_{name}_{term}": length for term, length in _LOAN_MONTHS.items()}
    if not it.lent:
        terms = {f"accounts_{name}": 1} | {f"term_deposits_{name}_{term}": n for term, n in _DEPOSIT_MONTHS.items()}
    if not all(series_id in data for series_id in terms):
        return pd.Series(_USUAL_REPAYMENT[it.kind], months)
    buckets = np.array([data[series_id].reindex(months) for series_id in terms])
    shares = pd.Series((1 / np.array(list(terms.values()))) @ buckets / buckets.sum(axis=0), months)
    return shares.ffill().fillna(_USUAL_REPAYMENT[it.kind])


def _rate_on_new_business(data: Data, it: Instrument, key_rate: pd.Series) -> pd.Series:
    """Per cent a year. A month with no published rate keeps the last margin over the base rate."""
    base = pd.Series(_DOLLAR_BASE_RATE, key_rate.index) if it.foreign else key_rate
    usual = _USUAL_MARGIN[it.kind, it.sector]
    published, extra = f"{it.kind[:-1]}_rate_{it.sector}_{it.currency}", 0.0
    if published not in data and it.foreign and it.lent:
        published, extra = f"deposit_rate_{it.sector}_usd", usual - _USUAL_MARGIN["deposits", it.sector]
    margin = (data[published] + extra - base).reindex(base.index).ffill() if published in data else base * np.nan
    return (base + margin.fillna(usual)) * earning_share(data, it, base.index)


def earning_share(data: Data, it: Instrument, months: pd.PeriodIndex) -> pd.Series:
    """Current accounts earn nothing."""
    accounts = f"accounts_{it.sector}_rub"
    if it.lent or it.foreign or accounts not in data:
        return pd.Series(1.0, months)
    return 1 - (data[accounts] / data[it.series_id]).dropna().reindex(months, method="ffill").fillna(0)


def _effective_rate(offered: pd.Series, repaid: pd.Series) -> pd.Series:
    """The stock is repriced as fast as it is repaid."""
    rates = [offered.iloc[0]]
    for offer, share in zip(offered.to_numpy()[1:], repaid.to_numpy()[1:], strict=True):
        rates.append(rates[-1] + share * (offer - rates[-1]))
    return pd.Series(rates, offered.index)


def _signals(it: Instrument, stock: pd.Series, months: pd.PeriodIndex) -> dict[str, pd.Series]:
    """What the add-factors go by, each from the stock's own past: the month's usual growth, and recent growth."""
    span = pd.period_range(stock.index[0], months[-1] + 12)
    growth = np.log(stock.reindex(span)).diff()
    year = growth.rolling(12, min_periods=1).mean()
    earlier = np.array([(growth - year).shift(12 * back) for back in range(1, SEASON_YEARS + 1)])
    season = pd.Series(np.ma.median(np.ma.masked_invalid(earlier), axis=0).filled(0), span)
    recent = (growth - season).rolling(3, min_periods=1).mean()
    signals = {
        f"gm_{it.tag}": recent,
        f"gmm_{it.tag}": year,
        f"gs_{it.tag}": season,
        f"ahead_{it.tag}": season.shift(-12),
    }
    return {name: signal.reindex(months).fillna(0) for name, signal in signals.items()}
