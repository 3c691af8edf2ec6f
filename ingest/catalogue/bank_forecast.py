"""The rows of the Bank of Russia's medium-term forecast, under the ids of the outlook's indicators."""

from ingest.catalogue.spec import CBR, Source

SOURCE = Source("bank_forecast", "The Bank of Russia's forecast", CBR, "", (), tried=False)

BASELINE_ROWS = {
    "cpi_dec_dec": "инфляция.*декабрь к декабрю",
    "cpi_year_average": "инфляция.*в среднем за год",
    "key_rate_average": "(средняя )?ключевая ставка",
    "gdp": "валов[оы]й внутренний продукт|ввп",
    "gdp_q4_q4": ".*iv квартал к iv кварталу",
    "consumption": "расходы на конечное потребление",
    "household_consumption": "домашних хозяйств",
    "fixed_investment": "(валовое накопление )?основного капитала",
    "capital_formation": "валовое накопление",
    "exports": "экспорт",
    "imports": "импорт",
    "m2": "денежная масса",
    "claims_on_economy": "требования банковской системы к экономике",
    "claims_on_firms": "(требования )?к организациям",
    "claims_on_households": "(требования )?к населению",
    "mortgages": "(в том числе )?ипотечные",
}
"""How each label begins. Of two that fit, the first counts."""
REQUIRED_ROWS = ("cpi_dec_dec", "cpi_year_average", "gdp")

PAYMENTS_TITLE = "показатели платежного баланса|^платежный баланс"
PAYMENTS_ROWS = {"trade_balance_usd": "торговый баланс", "brent_average": "цена (на )?нефт[иь] (марки )?brent"}
"""Its exports and imports are in dollars, and its price of oil for tax is not Brent's. Neither is read."""
