"""The Bank of Russia's money, reserves and interest rates."""

from ingest.catalogue.banks import stock
from ingest.catalogue.spec import CBR, Family, Source, Table

rate = Family(CBR, "M", 42, "% a year")
daily = Family(CBR, "D", 0, "% a year")
reserves = Family(CBR, "M", 20, "bn RUB")
clients = Family(CBR, "M", 30, "bn RUB")

_AGGREGATES = (
    stock("m0", "Cash in circulation, M0", "Денежный агрегат М0").at("денежный агрегат [мm]0"),
    stock("m1", "Money supply M1", "Денежный агрегат М1").at("денежный агрегат [мm]1"),
    stock("m2", "Money supply M2", "Денежный агрегат М2").at("денежный агрегат [мm]2"),
    stock("m2x", "Broad money M2X", "Широкая денежная масса").at(
        ".*широкая денежная масса.*|денежный агрегат [мm]2[хx]"
    ),
    *(
        stock(f"m2_{kind}_{sector}", f"{en} of {sector} in broad money", f"{label.capitalize()} {ru}").at(
            f"{label} {who}"
        )
        for kind, en, label in (
            ("accounts", "Rouble current accounts", "переводные депозиты"),
            ("deposits", "Rouble term deposits", "другие депозиты"),
            ("fx_deposits", "Foreign-currency deposits", "депозиты в иностранной валюте"),
        )
        for sector, ru, who in (
            ("firms", "предприятий", "нефинансовых организаций"),
            ("households", "населения", "(домашних хозяйств|населения)"),
        )
    ),
)
_BASE = (
    stock("monetary_base", "Broad monetary base", "Денежная база").at(r"денежная база \(в широком.*"),
    stock("base_cash", "Monetary base: cash", "Денежная база: наличные").at("наличные деньги в обращении.*"),
    stock("base_correspondent_accounts", "Monetary base: correspondent accounts", "Денежная база: корсчета").at(
        "корреспондентские счета.*"
    ),
    stock("base_required_reserves", "Monetary base: required reserves", "Денежная база: обязательные резервы").at(
        "обязательные резервы"
    ),
    stock("base_bank_deposits", "Monetary base: banks' deposits", "Денежная база: депозиты банков").at(
        "депозиты кредитных организаций.*"
    ),
)
_AVERAGING = "By the month in which the averaging period starts."
_RESERVES = (
    reserves("required_reserves", "Required reserves on special accounts", "Обязательные резервы", note=_AVERAGING).at(
        "обязательные резервы на счетах.*"
    ),
    reserves("required_reserves_averaged", "Required reserves, averaged", "Усредняемые резервы", note=_AVERAGING).at(
        "обязательные резервы, подлежащие усреднению.*"
    ),
    Family(CBR, "M", 50, "bn RUB")(
        "correspondent_accounts", "Banks' mean correspondent balances", "Остатки на корсчетах", note=_AVERAGING
    ).at("фактические среднедневные остатки.*"),
)
_CLIENT_FUNDS = (
    clients("client_funds", "Clients' funds in banks", "Средства клиентов").at("средства клиентов, всего"),
    clients("client_accounts_firms", "Organisations' accounts", "Счета организаций").at(
        "средства на счетах организаций"
    ),
    clients("client_deposits_firms", "Organisations' deposits", "Депозиты организаций").at("депозиты юридических лиц"),
    clients("client_deposits_households", "Personal deposits with escrow", "Вклады со счетами эскроу").at(
        "вклады .*с учетом счетов эскроу.*"
    ),
)

_CURRENCIES = (("rub", "roubles", "в рублях"), ("usd", "dollars", "в долларах"))
_TERMS = (
    ("short", "up to 1 year", "до 1 года", "до 1 года, включая.*"),
    ("long", "over 1 year", *["свыше 1 года"] * 2),
)
_RATES_TITLE = "средневзвешенные процентные ставки по "
_DEPOSITS, _LOANS = (
    "привлеченным кредитными организациями вкладам",
    "кредитам, предоставленным кредитными организациями",
)


def _rate_tables(kind: str, ru: str, subject: str, groups: dict[str, tuple[str, tuple[str, ...]]]) -> tuple[Table, ...]:
    """Rates on new business and the shares of turnover that weight them, for each currency."""
    return tuple(
        Table(
            f"{title}{subject}.*{currency_ru}",
            tuple(
                rate(
                    f"{kind}_{measure}_{sector}_{currency}_{term}",
                    f"{en} new {kind}s, {sector}, {currency_en}, {term_en}",
                    f"{measure_ru} {ru} {sector_ru} {currency_ru}, {term_ru}",
                    unit,
                ).at(*heading, label)
                for sector, (sector_ru, heading) in groups.items()
                for term, term_en, term_ru, label in _TERMS
            ),
            "down",
            required=(measure, currency) == ("rate", "rub"),
            # A term at which nothing was lent shows a rate of 0.
            zero_is_missing=(kind, measure) == ("loan", "rate"),
        )
        for measure, title, en, measure_ru, unit in (
            ("rate", _RATES_TITLE, "Rate on", "Ставка:", "% a year"),
            ("share", "структура оборотов по ", "Share of", "Доля в оборотах:", "%"),
        )
        for currency, currency_en, currency_ru in _CURRENCIES
    )


# Made from the two terms where the workbooks are at hand, and otherwise given in an analyst's table.
WEIGHTED_RATES = tuple(
    rate(
        f"{kind}_rate_{sector}_{currency}",
        f"Rate on new {kind}s, {sector}, {currency_en}",
        f"Ставка по новым {kind_ru}, {sector_ru}, {currency_ru}",
    )
    for kind, kind_ru in (("loan", "кредитам"), ("deposit", "депозитам"))
    for sector, sector_ru in (("firms", "предприятия"), ("households", "население"))
    for currency, currency_en, currency_ru in _CURRENCIES
)

SOURCES = (
    Source(
        "monetary_aggregates",
        "Monetary aggregates",
        CBR,
        "денежные агрегаты, .*денежный агрегат [мm]0",
        (Table("денежные агрегаты, .*руб.*агрегат [мm]0 переводные депозиты в рублях", _AGGREGATES, dated="opening"),),
    ),
    Source(
        "monetary_base",
        "Monetary base",
        CBR,
        "денежная база в широком определении",
        (Table("денежная база в широком определении", _BASE, "down", "opening"),),
    ),
    Source(
        "required_reserves",
        "Required reserves",
        CBR,
        "обязательные резервы кредитных организаций.*период усреднения",
        (Table("период усреднения", _RESERVES, "down"),),
    ),
    Source(
        "client_funds",
        "Clients' funds in banks",
        CBR,
        "средства на счетах организаций, банковские депозиты.*в целом по российской",
        tuple(
            Table(
                "индивидуальных предпринимателей " + title,
                tuple(entry.series.variant(suffix, en, ", " + title).at(*entry.labels) for entry in _CLIENT_FUNDS),
                dated="opening",
            )
            for suffix, en, title in (
                ("_rub", ", roubles", "в рублях"),
                ("_fx", ", foreign currency", "в иностранной валюте"),
            )
        ),
    ),
    Source(
        "deposit_rates",
        "Deposit rates",
        CBR,
        _RATES_TITLE + _DEPOSITS + ".*в целом по российской",
        _rate_tables(
            "deposit",
            "депозиты",
            _DEPOSITS,
            {"households": ("населения", ("физических лиц.*",)), "firms": ("предприятий", ("нефинансовых орг.*",))},
        ),
    ),
    # In both loan tables the first block of terms covers all borrowers.
    *(
        Source(
            f"loan_rates_{sector}",
            f"Rates on loans to {sector}",
            CBR,
            f"{_RATES_TITLE}{_LOANS} {whom}.*в целом по российской",
            _rate_tables("loan", "кредиты", f"{_LOANS} {whom}", {sector: (ru, ())}),
            tried=False,
        )
        for sector, ru, whom in (("firms", "предприятиям", "нефинансовым"), ("households", "населению", "физическим"))
    ),
    Source(
        "key_rate",
        "Key rate",
        CBR,
        "^ключевая ставка банка россии",
        (
            Table(
                "ключевая ставка", (daily("key_rate_daily", "Key rate, daily", "Ключевая ставка").at("ставка"),), "down"
            ),
        ),
    ),
    Source(
        "ruonia",
        "RUONIA",
        CBR,
        "^dt ruo vol",
        (Table("ruo", (daily("ruonia_daily", "RUONIA, daily", "RUONIA, по дням").at("ruo"),), "down"),),
    ),
    Source(
        "bank_liquidity",
        "Liquidity of banks",
        CBR,
        "^дефицит/профицит ликвидности банковского сектора",
        (
            Table(
                "ликвидности",
                (
                    daily("cbr_lending_daily", "Central bank lending to banks, daily", "Требования ЦБ", "bn RUB").at(
                        "требования банка россии.*"
                    ),
                    daily(
                        "cbr_borrowing_daily",
                        "Banks' funds lent to the central bank, daily",
                        "Обязательства ЦБ",
                        "bn RUB",
                    ).at("обязательства банка россии.*"),
                ),
                "down",
            ),
        ),
    ),
)
