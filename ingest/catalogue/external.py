"""The Bank of Russia's exchange rate, foreign trade, balance of payments and reserves."""

from ingest.catalogue.spec import CBR, Family, Source, Table
from ingest.catalogue.variants import ADJUSTED, CUMULATIVE, NOT_PLAIN

exchange = Family(CBR, "M", 0, "RUB a dollar")
trade = Family(CBR, "M", 45, "bn USD")
payments = Family(CBR, "Q", 90, "bn USD")

USD_RUB_DAILY = Family(CBR, "D", 0, "RUB a dollar")(
    "usd_rub_daily", "Official USD/RUB, daily", "Официальный курс доллара", note="In today's roubles before 1998 too."
)
USD_RUB = exchange("usd_rub", "USD/RUB at month end", "Курс доллара на конец месяца")
USD_RUB_AVERAGE = exchange("usd_rub_average", "USD/RUB, monthly mean", "Средний курс доллара")

_GOODS = (
    trade("goods_exports_usd", "Exports of goods", "Экспорт товаров").at("экспорт товаров.*", "всего"),
    trade("goods_imports_usd", "Imports of goods", "Импорт товаров").at("импорт товаров.*", "всего"),
)
_GOODS_QUARTERLY = tuple(
    entry.series.variant("_q", ", quarterly", ", за квартал", frequency="Q").at(*entry.labels) for entry in _GOODS
)

_NUMBER = r"([\d.]+ )?"
_PAYMENTS = (
    payments("current_account_usd", "Current account", "Счёт текущих операций").at(_NUMBER + "счет текущих операций.*"),
    payments("services_exports_usd", "Exports of services", "Экспорт услуг").at(_NUMBER + "услуги", "экспорт|кредит"),
    payments("services_imports_usd", "Imports of services", "Импорт услуг").at(_NUMBER + "услуги", "импорт|дебет"),
    payments("primary_income_usd", "Net primary income", "Первичные доходы, сальдо").at(_NUMBER + "первичные доходы"),
    payments("secondary_income_usd", "Net secondary income", "Вторичные доходы, сальдо").at(
        _NUMBER + "вторичные доходы"
    ),
)

USD_RUB_SOURCE = Source(
    "usd_rub",
    "Official USD/RUB",
    CBR,
    "^nominal data curs cdx доллар сша",
    (Table("curs", (USD_RUB_DAILY.at("curs"),), "down"),),
)
SOURCES = (
    USD_RUB_SOURCE,
    Source(
        "exchange_rate_indicators",
        "Exchange rate indicators",
        CBR,
        "показатели динамики обменного курса рубля",
        (
            Table(
                "динамики обменного курса рубля.* янв",
                (
                    USD_RUB.at("номинальный курс доллара сша к рублю на конец периода"),
                    USD_RUB_AVERAGE.at("средний номинальный курс доллара сша к рублю за период"),
                ),
            ),
        ),
    ),
    Source(
        "goods_trade",
        "Foreign trade in goods",
        CBR,
        "внешняя торговля российской федерации товарами",
        # A sheet for each frequency, or until 2024 one sheet with years, quarters and months in turn.
        (
            Table("экспорт товаров", _GOODS, "down", required=True, unless=(ADJUSTED, CUMULATIVE)),
            Table("экспорт товаров", _GOODS_QUARTERLY, "down", unless=(ADJUSTED, CUMULATIVE)),
        ),
    ),
    Source(
        "balance_of_payments",
        "Balance of payments",
        CBR,
        r"платежный баланс.*\d квартал \d{4}",
        (Table("платежный баланс", _PAYMENTS, headings=("(?!экспорт|импорт|кредит|дебет).+",), unless=NOT_PLAIN),),
        tried=False,
    ),
    Source(
        "international_reserves",
        "International reserves",
        CBR,
        "^международные резервы российской федерации",
        (
            Table(
                "международные резервы",
                (
                    Family(CBR, "M", 9, "bn USD")(
                        "international_reserves", "International reserves", "Международные резервы"
                    ).at("международные резервы"),
                ),
                "down",
                "opening",
            ),
        ),
    ),
)
