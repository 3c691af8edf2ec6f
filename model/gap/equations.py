"""The gap model. Rates and inflation are in per cent a year; gaps and changes in 100·log. A dearer dollar is a rise."""

from math import inf

import sympy as sp

from model.assumptions import FOREIGN_INFLATION, INFLATION_TARGET
from model.constants import memory, stated
from model.kit.declaring.economy import Economy
from model.kit.declaring.symbols import ONE, Varying, lag
from model.kit.deriving.optimality import derive
from model.kit.deriving.system import System

# The share of a departure from its long-run level that is left a quarter later.
_TREND_MEMORY, _SHOCK_MEMORY = memory("trend_half_life"), memory("shock_half_life")
_TIGHT, _LOOSE = stated("tight_prior"), stated("loose_prior")
# Each with the prior of its standard deviation.
SHOCKS = {
    "e_x": ("Demand", stated("demand_shock")),
    "e_y": ("Level of potential output", stated("supply_shock")),
    "e_n": ("Passing output, as from the weather", stated("supply_shock")),
    "e_g": ("Growth of potential output", stated("trend_shock")),
    "e_pi": ("Costs", stated("prices_shock")),
    "e_cpi": ("Passing prices", stated("prices_shock")),
    "e_anchor": ("Expectations", stated("neutral_shock")),
    "e_i": ("Policy", stated("policy_shock")),
    "e_r": ("Neutral rate", stated("neutral_shock")),
    "e_z": ("Demand for dollars", stated("rouble_shock")),
    "e_zbar": ("Lasting real exchange rate", stated("rouble_shock")),
    "e_o": ("Oil price", stated("oil_shock")),
    "e_obar": ("Lasting oil price", stated("oil_shock")),
    "e_f": ("Public spending", stated("policy_shock")),
    "e_u": ("Unemployment", stated("trend_shock")),
    "e_ubar": ("Natural unemployment", stated("trend_shock")),
}
# The data cannot tell the others from these.
_ESTIMATED = ("e_x", "e_y", "e_n", "e_pi", "e_cpi", "e_i", "e_r", "e_z", "e_zbar", "e_u")


def system() -> System:
    economy = Economy("The gap model")
    block = economy.interaction("Behaviour")
    x = block.sets("x", "Output gap", ONE)  # % of potential
    g = block.sets("g", "Growth of potential output", ONE)  # % a year
    n = block.sets("n", "Passing output", ONE)  # % of potential
    dy = block.sets("dy", "Growth of GDP in the quarter", ONE)  # %

    pi = block.sets("pi", "Underlying inflation", ONE)  # % a year
    pi_1 = block.sets("pi_1", "Underlying inflation expected a quarter ahead", ONE)  # % a year
    pi_2 = block.sets("pi_2", "The same two quarters ahead", ONE)  # % a year
    pi_bar = block.sets("pi_bar", "The anchor of expectations", ONE)  # % a year
    cpi = block.sets("cpi", "Inflation, with VAT and passing shocks", ONE)  # % a year

    i = block.sets("i", "Key rate", ONE)  # % a year
    r = block.sets("r", "Real rate over its neutral level", ONE)  # points
    R = block.sets("R", "The same, as lenders pass it on", ONE)  # points
    r_bar = block.sets("r_bar", "Neutral real rate", ONE)  # % a year

    z = block.sets("z", "Gap in the real price of the dollar", ONE)  # %
    dz = block.sets("dz", "Change in the real price of the dollar", ONE)  # % in the quarter
    ds = block.sets("ds", "Change in the price of the dollar", ONE)  # % in the quarter
    o = block.sets("o", "Gap in the oil price", ONE)  # %
    do = block.sets("do", "Change in the oil price", ONE)  # % in the quarter

    f = block.sets("f", "Public spending over its trend, % of GDP", ONE)
    v = block.sets("v", "Drag from changes in taxes, % of GDP", ONE)
    u = block.sets("u", "Unemployment gap", ONE)  # points
    du = block.sets("du", "Change in unemployment", ONE)  # points in the quarter

    shock = {name: economy.exogenous(name, f"Shock: {what}", ONE) for name, (what, _) in SHOCKS.items()}
    d_vat = economy.exogenous("d_vat", "Change in the VAT rate, points", ONE)
    d_tax = economy.exogenous("d_tax", "Change in the yield of tax rates, % of GDP", ONE)

    parameter = economy.parameter
    for name, (what, size) in SHOCKS.items():
        spread = _LOOSE * size if name in _ESTIMATED else 0
        parameter(f"sd_{name}", f"Standard deviation of the shock: {what}", size, spread, (_LOOSE * size, inf), ONE)
    target = parameter("target", "Inflation target", INFLATION_TARGET)
    foreign = parameter("foreign", "Inflation abroad", FOREIGN_INFLATION)
    controls = parameter("controls", "Weight of trade in the rouble: 0.75 under capital controls", 0)

    def fixed(name: str, meaning: str) -> sp.Symbol:
        return parameter(name, meaning, stated(name))

    def tight(name: str, meaning: str) -> sp.Symbol:
        """Estimated within one standard deviation of its prior, which keeps the responses where studies put them."""
        value = stated(name)
        return parameter(name, meaning, value, _TIGHT * value, bounds=((1 - _TIGHT) * value, (1 + _TIGHT) * value))

    def loose(name: str, meaning: str) -> sp.Symbol:
        return parameter(name, meaning, stated(name), _LOOSE * stated(name), bounds=(0, inf))

    def lead(variable: Varying) -> Varying:
        return lag(variable, -1)

    # Demand and output.
    x_lag = tight("x_lag", "Persistence of demand")
    x_lead = fixed("x_lead", "Weight of expected demand")
    x_rate = tight("x_rate", "Response of demand to the real rate")
    x_oil = tight("x_oil", "Response of demand to oil")
    x_fiscal = fixed("x_fiscal", "Response of demand to public spending")
    passed_on = fixed("passed_on", "Share of the real rate that reaches borrowers in a quarter")
    inertia = x_lag * lag(x) + x_lead * lead(x)
    block.equation("demand", x, inertia - x_rate * R + x_oil * o + x_fiscal * (f - v) + shock["e_x"])
    block.equation("real rate", r, i - pi_1 - r_bar)
    block.equation("lending rate", R, (1 - passed_on) * lag(R) + passed_on * r)
    g_usual = loose("g_usual", "Long-run growth")
    block.equation("potential", g - g_usual, _TREND_MEMORY * (lag(g) - g_usual) + shock["e_g"])
    block.equation("passing output", n, shock["e_n"])
    block.equation("GDP", dy, g / 4 + x - lag(x) + n - lag(n) + shock["e_y"])

    # Prices.
    pi_lag = tight("pi_lag", "Persistence of inflation")
    pi_lead = fixed("pi_lead", "Weight of expected inflation")
    pi_gap = tight("pi_gap", "Response of inflation to the gap")
    pi_move = tight("pi_move", "Response of inflation to a move in the rouble")
    pi_dollar = fixed("pi_dollar", "Response of inflation to a cheap rouble")
    vat_passed = fixed("vat_passed", "Rise in prices for a point of VAT, %")
    expected = pi_lag * lag(pi) + pi_lead * pi_1 + (1 - pi_lag - pi_lead) * pi_bar
    block.equation("Phillips curve", pi, expected + pi_gap * x + pi_move * dz + pi_dollar * z + shock["e_pi"])
    block.equation("consumer prices", cpi, pi + 4 * vat_passed * d_vat + shock["e_cpi"])
    block.equation("anchor", pi_bar - target, _TREND_MEMORY * (lag(pi_bar) - target) + shock["e_anchor"])
    block.equation("a quarter ahead", pi_1, lead(pi))
    block.equation("two quarters ahead", pi_2, lead(pi_1))

    # Monetary policy.
    i_lag = tight("i_lag", "Smoothing of the key rate")
    i_pi = fixed("i_pi", "Response of the real rate to inflation")
    i_gap = fixed("i_gap", "Response of the rate to the gap")
    r_usual = loose("r_usual", "Long-run real rate")
    year_ahead = (pi + pi_1 + pi_2 + lead(pi_2)) / 4
    wanted = r_bar + year_ahead + i_pi * (year_ahead - pi_bar) + i_gap * x
    block.equation("policy rule", i, i_lag * lag(i) + (1 - i_lag) * wanted + shock["e_i"])
    r_controls = fixed("r_controls", "Rise in the neutral rate if capital could not move at all")
    r_long = r_usual + controls * r_controls
    block.equation("neutral rate", r_bar - r_long, _TREND_MEMORY * (lag(r_bar) - r_long) + shock["e_r"])

    # The rouble follows interest parity as far as capital is free, and otherwise trade.
    z_oil = fixed("z_oil", "Response of a free rouble to oil")
    z_trade = fixed("z_trade", "Response of a controlled rouble to oil")
    parity_lead = fixed("parity_lead", "A free rouble's weight on its expected gap")
    rouble_lag = fixed("rouble_lag", "Its weight on its last gap")
    parity = parity_lead * lead(z) + rouble_lag * lag(z) - r / 4 - z_oil * o
    trade = (1 - rouble_lag) * lag(z) - z_trade * o + rouble_lag * x
    block.equation("rouble", z, (1 - controls) * parity + controls * trade + shock["e_z"])
    block.equation("real dollar", dz, z - lag(z) + shock["e_zbar"])
    block.equation("dollar", ds, dz + (cpi - foreign) / 4)

    # Oil, the budget and jobs.
    block.equation("oil gap", o, _SHOCK_MEMORY * lag(o) + shock["e_o"])
    block.equation("oil", do, o - lag(o) + shock["e_obar"])
    block.equation("spending", f, _SHOCK_MEMORY * lag(f) + shock["e_f"])
    block.equation("taxes", v, _SHOCK_MEMORY * lag(v) + d_tax)
    u_lag = fixed("u_lag", "Persistence of the unemployment gap")
    u_gap = loose("u_gap", "Response of unemployment to the gap")
    block.equation("Okun's law", u, u_lag * lag(u) - u_gap * x + shock["e_u"])
    block.equation("unemployment", du, u - lag(u) + shock["e_ubar"])
    return derive(economy)
