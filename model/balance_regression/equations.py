"""The 17 regressions in two forms: as printed, and in growth rates. Both have the same identities.

A regression gives the variable that it determines, its left side, its terms and its instruments. A term of 1 is the
constant. `names.py` has the meaning and unit of every symbol.
"""

from collections.abc import Callable

import sympy as sp
from sympy import log

from model.balance_regression.identities import identities
from model.balance_regression.names import ENDOGENOUS, EXOGENOUS
from model.kit.declaring.economy import Economy, Interaction
from model.kit.declaring.symbols import GOODS, ONE, PEOPLE, RUB, TIME, USD, lag
from model.kit.deriving.optimality import derive
from model.kit.deriving.system import System

# A quarter is the unit of time. The other dimensions follow from the identities.
_DIMENSIONS = {"Y": RUB, "GDPPY": GOODS, "L1": PEOPLE, "POP": PEOPLE, "POP1": PEOPLE, "OIL": USD, "T": TIME}
_DIMENSIONS |= dict.fromkeys(["I", "M2", "TAXES"], RUB) | dict.fromkeys(["NDSR", "NDFLR", "NALNAPR", "CPI"], ONE)
_POSITIVE = ("COH", "COG", "GA", "GAK", "EX2", "IM", "GI", "TAXES", "UR")


def system() -> System:
    return _declared(_in_growth_rates)


def printed_system() -> System:
    return _declared(_as_printed)


def _declared(regressions: Callable[[Economy, Interaction], None]) -> System:
    x = Economy("The balance-regression model")
    behaviour = x.interaction("Regressions")
    accounts = x.interaction("Identities")
    now = {name: behaviour.sets(name, meaning, _DIMENSIONS.get(name)) for name, meaning in ENDOGENOUS.items()}
    now |= {name: x.exogenous(name, meaning, _DIMENSIONS.get(name)) for name, meaning in EXOGENOUS.items()}
    regressions(x, behaviour)
    last = {name: lag(symbol) for name, symbol in now.items()}
    for name, value in identities(now, last).items():
        accounts.equation(name, now[name], value())
    for name in _POSITIVE:
        accounts.requires(f"{ENDOGENOUS[name]} above zero", now[name])
    return derive(x)


def _change(level: sp.Expr) -> sp.Expr:
    return level - lag(level)


def _growth(level: sp.Expr) -> sp.Expr:
    return log(level / lag(level))


def _symbols(x: Economy, *names: str) -> list[sp.Symbol]:
    return [x[name] for name in names]


def _as_printed(x: Economy, block: Interaction) -> None:
    """Appendix C. The paper names no instruments, so ours are the oil price and lags."""
    Y, X, CO, COH, COG, GA, GAK, EX2, IM = _symbols(x, "Y", "X", "CO", "COH", "COG", "GA", "GAK", "EX2", "IM")
    PY, CPI, INFL, PM, M2, OIL, RTS, T = _symbols(x, "PY", "CPI", "INFL", "PM", "M2", "OIL", "RTS", "T")
    POP, POP1, L1, UR, J, RL, GI = _symbols(x, "POP", "POP1", "L1", "UR", "J", "RL", "GI")
    TAXES, NTP, TPI, NDFLB, NALNAPB = _symbols(x, "TAXES", "NTP", "TPI", "NDFLB", "NALNAPB")
    shocks = [_change(OIL), _change(RL), lag(_change(Y))]
    participation = log(L1 / POP1)
    consumption_per_head = log(COH / POP)
    gdp_per_head = log(Y / POP)

    # Imports, unemployment, the labour force and household consumption.
    block.regression(IM, _change(IM), [_change(Y), lag(PM)], instruments=shocks)
    oil_and_past_growth = [_growth(OIL), lag(_growth(Y))]
    block.regression(UR, UR, [1, lag(UR), Y / lag(Y), lag(INFL)], instruments=oil_and_past_growth)
    block.regression(L1, participation, [1, lag(participation), log(RL / POP)])
    block.regression(
        COH, consumption_per_head, [lag(consumption_per_head), gdp_per_head], instruments=[lag(gdp_per_head), log(OIL)]
    )

    # Fixed capital formation, investment and GDP.
    block.regression(GA, GA, [lag(RTS), COG], instruments=[lag(COG), lag(TAXES)])
    block.regression(x["I"], x["I"], [1, COG, GA], instruments=[lag(COG), lag(GA), lag(RTS)])
    block.regression(Y, _change(Y), [_change(X), _change(OIL)], instruments=[_change(RL), lag(_change(X))])

    # The GDP deflator, consumer prices and money.
    block.regression(PY, log(PY), [lag(log(PY)), lag(log(PM)), lag(T)])
    block.regression(CPI, log(CPI), [lag(log(CPI)), log(M2)], instruments=[lag(log(M2)), log(OIL)])
    block.regression(M2, M2, [lag(M2), _change(Y)], instruments=shocks)

    # Government consumption, exports and gross capital formation.
    block.regression(COG, COG, [TAXES, lag(COG)], instruments=[lag(TAXES), OIL])
    block.regression(EX2, log(EX2), [lag(log(RTS)), 1, T])
    block.regression(GAK, GAK, [lag(GAK), GA], instruments=[lag(GA), lag(RTS)])

    # Taxes on products and on production, and the bases of income tax and profit tax.
    for tax in (NTP, TPI):
        block.regression(tax, tax, [OIL, M2], instruments=[lag(M2), lag(Y)])
    block.regression(NDFLB, NDFLB, [J, COH, T], instruments=[lag(J), lag(COH), RL])
    block.regression(NALNAPB, NALNAPB, [1, CO, GI, T], instruments=[lag(CO), lag(GI), OIL])


def _in_growth_rates(x: Economy, block: Interaction) -> None:
    """Demand is in real terms, oil enters exports and the deflator, and VAT passes into prices in full."""
    _prices(x, block)
    _demand(x, block)
    _money_and_labour(x, block)
    _taxes(x, block)


def _shocks(x: Economy) -> list[sp.Expr]:
    """The usual instruments: oil, real pay as it could be foreseen, and last quarter's growth."""
    oil = _growth(x["OIL"])
    # Nominal pay is exogenous, so its growth over last quarter's inflation can instrument real incomes.
    foreseen_pay = _growth(x["RL"]) - lag(x["INFL"])
    return [oil, lag(oil), foreseen_pay, lag(_growth(x["GDPPY"]))]


def _real_pay(x: Economy) -> sp.Expr:
    """Its growth, per head."""
    return _growth(x["RL"] / x["POP"] / x["CPI"])


def _prices(x: Economy, block: Interaction) -> None:
    """Consumer prices and the GDP deflator, each net of VAT. Every name in words is a growth rate."""
    CPI, PY, NDSR = _symbols(x, "CPI", "PY", "NDSR")
    oil, import_prices, money, pay = map(_growth, _symbols(x, "OIL", "PM", "M2", "RL"))
    consumer_prices = _growth(CPI / (1 + NDSR))
    deflator = _growth(PY / (1 + NDSR))
    block.regression(CPI, consumer_prices, [1, lag(consumer_prices), import_prices, lag(money)])
    block.regression(PY, deflator, [1, oil, lag(oil), import_prices, pay])


def _demand(x: Economy, block: Interaction) -> None:
    """The uses of GDP, and GDP itself. A name in words is a growth rate, unless it is a level or a share."""
    Y, X, V1, COH, COG, GA, GAK, EX2, IM = _symbols(x, "Y", "X", "V1", "COH", "COG", "GA", "GAK", "EX2", "IM")
    PY, CPI, PM, M2, POP, TAXES = _symbols(x, "PY", "CPI", "PM", "M2", "POP", "TAXES")
    oil, import_prices, output, pay, share_prices = map(_growth, _symbols(x, "OIL", "PM", "GDPPY", "RL", "RTS"))
    shocks = _shocks(x)

    # Exports and government consumption, in current prices.
    government = _growth(COG)
    block.regression(EX2, _growth(EX2), [1, oil, lag(oil), import_prices])
    block.regression(COG, government, [1, lag(_growth(TAXES)), pay])

    # Household consumption follows income after tax, both real and per head.
    consumption = _growth(COH / POP / CPI)
    income = _growth((Y - TAXES) / POP / CPI)
    block.regression(COH, consumption, [1, income, _real_pay(x)], instruments=[*shocks, import_prices])

    # Fixed capital formation, and stockbuilding, which returns to its usual share of GDP.
    block.regression(GA, _growth(GA / CPI), [1, lag(share_prices), output], instruments=shocks)
    stockbuilding_level = GAK - GA
    block.regression(GAK, _change(stockbuilding_level) / lag(Y), [1, oil, lag(stockbuilding_level / Y)])

    # The volume of imports follows output and their relative price.
    block.regression(IM, _growth(IM / PM), [1, output, _growth(PM / CPI)], instruments=[*shocks, import_prices])

    # Sales catch up with what was made and not sold last quarter, and follow real money.
    unsold_share = V1 / Y
    before_sales = [lag(unsold_share), lag(oil), lag(_growth(M2 / CPI))]
    block.regression(Y, _growth(Y / PY), [1, _growth(X / PY), oil], instruments=before_sales)

    before_investment = [*shocks, lag(share_prices), lag(government)]
    block.regression(x["I"], _growth(x["I"]), [1, government, _growth(GA)], instruments=before_investment)


def _money_and_labour(x: Economy, block: Interaction) -> None:
    """Money follows nominal GDP, unemployment follows output, and participation follows real pay."""
    M2, UR, L1, POP1, INFL = _symbols(x, "M2", "UR", "L1", "POP1", "INFL")
    money, nominal_gdp, output = map(_growth, _symbols(x, "M2", "Y", "GDPPY"))
    participation = _growth(L1 / POP1)
    shocks = _shocks(x)
    block.regression(M2, money, [1, lag(money), nominal_gdp], instruments=shocks)
    block.regression(UR, _change(UR), [1, lag(UR), output, lag(INFL)], instruments=shocks)
    block.regression(L1, participation, [1, lag(participation), lag(_real_pay(x))])


def _taxes(x: Economy, block: Interaction) -> None:
    """The base of income tax follows pay. The rest are shares of GDP that move with oil, and then return."""
    Y, NTP, TPI, NDFLB, NALNAPB = _symbols(x, "Y", "NTP", "TPI", "NDFLB", "NALNAPB")
    oil, pay, nominal_gdp = map(_growth, _symbols(x, "OIL", "RL", "Y"))

    def as_share_of_gdp(flow: sp.Symbol) -> None:
        block.regression(flow, _change(flow / Y), [1, oil, lag(oil), lag(flow / Y)])

    as_share_of_gdp(NTP)
    as_share_of_gdp(TPI)
    block.regression(NDFLB, _growth(NDFLB), [1, pay, lag(nominal_gdp)])
    as_share_of_gdp(NALNAPB)
