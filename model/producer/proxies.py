"""The producer's unpublished inputs, as series for the warehouse."""

import pandas as pd

from model.interface import Unobserved
from model.producer.inputs import CORE

TITLES = {
    "Y": "Real GDP",
    "R": "Employment",
    "M": "Fixed assets (proxy)",
    "L": "Rouble loans",
    "vL": "Dollar loans",
    "N": "Current accounts",
    "Pr": "Profit (proxy)",
    "W": "Pay (proxy)",
}
_REAL = "bn RUB, constant prices"
_PROXIES = (
    ("W", "pay", "Pay of employees", "Оплата труда", "bn RUB", "Extended compensation, less contributions."),
    ("Pr", "profit", "Profit after tax", "Прибыль после налогов", "bn RUB", "GDP less pay and the four taxes."),
    ("M", "fixed_assets", "Fixed assets", "Основные фонды", _REAL, "A book value, grown by a volume index."),
    ("Jm", "building", "Building investment", "Инвестиции в расширение", _REAL, "Growth of assets plus their wear."),
    ("Ju", "maintenance", "Maintenance investment", "Инвестиции в поддержание", _REAL, "The rest of investment."),
    (
        "H",
        "human_capital",
        "Human capital",
        "Человеческий капитал",
        "quarters",
        "A tenth of the hours worked, built up.",
    ),
    ("Z", "inventories", "Inventories", "Запасы", _REAL, "A quarter's output at the start, plus stockbuilding."),
    ("OC", "other_costs", "Other costs, net", "Прочие расходы, нетто", "bn RUB", "What closes the money balance."),
)


def stored_proxies(table: pd.DataFrame) -> dict[Unobserved, pd.Series]:
    return {
        Unobserved(f"producer_{suffix}", en, ru, unit, tuple(CORE.values()), note, is_input=True): table[name]
        for name, suffix, en, ru, unit, note in _PROXIES
    }
