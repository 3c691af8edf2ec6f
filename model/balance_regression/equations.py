"""The 17 regressions in two forms: as printed, and in growth rates. Both have the same identities."""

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


def system() -> System:
    return _declared(_in_growth_rates)


def printed_system() -> System:
    return _declared(_as_printed)


def _declared(regressions: Callable[[Economy, Interaction], None]) -> System:
    x = Economy("The balance-regression model")
    behaviour, accounts = x.interaction("Regressions"), x.interaction("Identities")
    now = {name: behaviour.sets(name, meaning, _DIMENSIONS.get(name)) for name, meaning in ENDOGENOUS.items()}
    now |= {name: x.exogenous(name, meaning, _DIMENSIONS.get(name)) for name, meaning in EXOGENOUS.items()}
    regressions(x, behaviour)
    for name, value in identities(now, {name: lag(it) for name, it in now.items()}).items():
        accounts.equation(name, now[name], value())
    for name in ("COH", "COG", "GA", "GAK", "EX2", "IM", "GI", "TAXES", "UR"):
        accounts.requires(f"{ENDOGENOUS[name]} above zero", now[name])
    return derive(x)


def _change(level: sp.Expr) -> sp.Expr:
    return level - lag(level)


def _growth(level: sp.Expr) -> sp.Expr:
    return log(level / lag(level))


def _as_printed(x: Economy, block: Interaction) -> None:
    """Appendix C. The paper names no instruments, so ours are the oil price and lags."""
    Y, X, COG, COH, GA, M2, CO, GI, J = (x[name] for name in ("Y", "X", "COG", "COH", "GA", "M2", "CO", "GI", "J"))
    OIL, RTS, PM, POP, T = (x[name] for name in ("OIL", "RTS", "PM", "POP", "T"))
    shocks, active = [_change(OIL), _change(x["RL"]), lag(_change(Y))], log(x["L1"] / x["POP1"])
    block.regression(x["IM"], _change(x["IM"]), [_change(Y), lag(PM)], shocks)
    block.regression(x["UR"], x["UR"], [1, lag(x["UR"]), Y / lag(Y), lag(x["INFL"])], [_growth(OIL), lag(_growth(Y))])
    block.regression(x["L1"], active, [1, lag(active), log(x["RL"] / POP)])
    block.regression(COH, log(COH / POP), [lag(log(COH / POP)), log(Y / POP)], [lag(log(Y / POP)), log(OIL)])
    block.regression(GA, GA, [lag(RTS), COG], [lag(COG), lag(x["TAXES"])])
    block.regression(x["I"], x["I"], [1, COG, GA], [lag(COG), lag(GA), lag(RTS)])
    block.regression(Y, _change(Y), [_change(X), _change(OIL)], [_change(x["RL"]), lag(_change(X))])
    block.regression(x["PY"], log(x["PY"]), [lag(log(x["PY"])), lag(log(PM)), lag(T)])
    block.regression(x["CPI"], log(x["CPI"]), [lag(log(x["CPI"])), log(M2)], [lag(log(M2)), log(OIL)])
    block.regression(M2, M2, [lag(M2), _change(Y)], shocks)
    block.regression(COG, COG, [x["TAXES"], lag(COG)], [lag(x["TAXES"]), OIL])
    block.regression(x["EX2"], log(x["EX2"]), [lag(log(RTS)), 1, T])
    block.regression(x["GAK"], x["GAK"], [lag(x["GAK"]), GA], [lag(GA), lag(RTS)])
    for tax in (x["NTP"], x["TPI"]):
        block.regression(tax, tax, [OIL, M2], [lag(M2), lag(Y)])
    block.regression(x["NDFLB"], x["NDFLB"], [J, COH, T], [lag(J), lag(COH), x["RL"]])
    block.regression(x["NALNAPB"], x["NALNAPB"], [1, CO, GI, T], [lag(CO), lag(GI), OIL])


def _in_growth_rates(x: Economy, block: Interaction) -> None:
    """Demand is in real terms, oil enters exports and the deflator, and VAT passes into prices in full."""
    Y, CPI, PY, PM, POP, COG, GA = (x[name] for name in ("Y", "CPI", "PY", "PM", "POP", "COG", "GA"))
    oil, imported, shares = _growth(x["OIL"]), _growth(PM), lag(_growth(x["RTS"]))
    output, nominal, pay = _growth(x["GDPPY"]), _growth(Y), _growth(x["RL"] / POP / CPI)
    prices, net_of_vat = _growth(CPI / (1 + x["NDSR"])), _growth(PY / (1 + x["NDSR"]))
    # Nominal pay is exogenous, so its growth over last quarter's inflation can instrument real incomes.
    wages = _growth(x["RL"]) - lag(x["INFL"])
    shocks = [oil, lag(oil), wages, lag(output)]
    income, invested = _growth((Y - x["TAXES"]) / POP / CPI), _growth(GA / CPI)
    block.regression(CPI, prices, [1, lag(prices), imported, lag(_growth(x["M2"]))])
    block.regression(PY, net_of_vat, [1, oil, lag(oil), imported, _growth(x["RL"])])
    block.regression(x["EX2"], _growth(x["EX2"]), [1, oil, lag(oil), imported])
    block.regression(COG, _growth(COG), [1, lag(_growth(x["TAXES"])), _growth(x["RL"])])
    block.regression(x["COH"], _growth(x["COH"] / POP / CPI), [1, income, pay], [*shocks, imported])
    block.regression(GA, invested, [1, shares, output], shocks)
    block.regression(x["GAK"], _change(x["GAK"] - GA) / lag(Y), [1, oil, lag((x["GAK"] - GA) / Y)])
    block.regression(x["IM"], _growth(x["IM"] / PM), [1, output, _growth(PM / CPI)], [*shocks, imported])
    # Sales catch up with what was made and not sold last quarter, and follow real money.
    before_sales = [lag(x["V1"] / Y), lag(oil), lag(_growth(x["M2"] / CPI))]
    block.regression(Y, _growth(Y / PY), [1, _growth(x["X"] / PY), oil], before_sales)
    block.regression(x["I"], _growth(x["I"]), [1, _growth(COG), _growth(GA)], [*shocks, shares, lag(_growth(COG))])
    block.regression(x["M2"], _growth(x["M2"]), [1, lag(_growth(x["M2"])), nominal], shocks)
    block.regression(x["UR"], _change(x["UR"]), [1, lag(x["UR"]), output, lag(x["INFL"])], shocks)
    block.regression(x["L1"], _growth(x["L1"] / x["POP1"]), [1, lag(_growth(x["L1"] / x["POP1"])), lag(pay)])
    for tax in (x["NTP"], x["TPI"]):
        block.regression(tax, _change(tax / Y), [1, oil, lag(oil), lag(tax / Y)])
    block.regression(x["NDFLB"], _growth(x["NDFLB"]), [1, _growth(x["RL"]), lag(nominal)])
    block.regression(x["NALNAPB"], _change(x["NALNAPB"] / Y), [1, oil, lag(oil), lag(x["NALNAPB"] / Y)])
