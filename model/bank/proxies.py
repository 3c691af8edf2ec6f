"""The bank model's unpublished inputs, as series for the warehouse."""

import pandas as pd

from model.bank.inputs import BALANCE_SHEET
from model.bank.names import INSTRUMENTS, PER_CENT_A_YEAR, Instrument
from model.interface import Unobserved

_INPUTS = tuple(BALANCE_SHEET.values())
RETURN = Unobserved("bank_rate_of_return", "Banks' rate of return ρ", "Доходность банков ρ", "% a year", _INPUTS)


def _proxy(series_id: str, en: str, ru: str, unit: str, note: str) -> Unobserved:
    return Unobserved(series_id, en, ru, unit, _INPUTS, note, is_input=True)


_RESIDUAL = "What closes the accounts on the published figures."
_RATIOS = {
    "v_a": _proxy("bank_capital_ratio", "Capital over assets", "Капитал к активам", "%", "Not the regulatory ratio."),
    "n_s": _proxy("bank_reserve_ratio", "Effective reserve ratio", "Норма резервов", "%", "For both currencies."),
}
_AMOUNTS = {
    "OP": _proxy("bank_other_liabilities", "Other liabilities, net", "Прочие пассивы, нетто", "bn RUB", _RESIDUAL),
    "OC": _proxy("bank_other_costs", "Other costs, net", "Прочие расходы, нетто", "bn RUB", _RESIDUAL),
    "Z": _proxy("bank_dividends", "Banks' dividends", "Дивиденды банков", "bn RUB", "4% of capital a year."),
}


def stored_proxies(table: pd.DataFrame) -> dict[Unobserved, pd.Series]:
    proxies = {proxy: 100 * table[symbol] for symbol, proxy in _RATIOS.items()}
    proxies |= {proxy: table[symbol] for symbol, proxy in _AMOUNTS.items()}
    for it in INSTRUMENTS:
        proxies |= _of_one_stock(it, table)
    return proxies


def _of_one_stock(it: Instrument, table: pd.DataFrame) -> dict[Unobserved, pd.Series]:
    def proxy(suffix: str, en: str, ru: str, unit: str, note: str) -> Unobserved:
        return _proxy(f"{it.series_id}_{suffix}", f"{en}: {it.title}", f"{ru}: {it.title_ru}", unit, note)

    repaid = proxy("repaid", "Share repaid", "Доля погашения", "% a month", "From the buckets of maturity.")
    rate = proxy("rate", "Effective rate", "Эффективная ставка", "% a year", "From rates on new business.")
    new = proxy("new", "New", "Выдано или привлечено", f"bn {it.currency.upper()}", "Growth plus repayments.")
    stock = table[it.stock]
    return {
        repaid: 100 * table[it.repaid],
        rate: PER_CENT_A_YEAR * table[it.rate],
        new: stock.diff() + table[it.repaid] * stock.shift(),
    }
