"""The gap model. Rates and inflation are in per cent a year; gaps and changes in 100·log. A dearer dollar is a rise."""

from model.kit.declaring.economy import Economy
from model.kit.declaring.symbols import ONE, Varying, lag
from model.kit.deriving.optimality import derive
from model.kit.deriving.system import System

# The share of a departure from its long-run level that is left a quarter later.
_GROWTH_MEMORY = 0.85
_ANCHOR_MEMORY = 0.9
_NEUTRAL_RATE_MEMORY = 0.9
_OIL_MEMORY = 0.8
_SPENDING_MEMORY = 0.8
_TAX_MEMORY = 0.8
_UNEMPLOYMENT_MEMORY = 0.55
# A free rouble's weights on its expected and its last gap. A controlled one's on its last gap, and on demand.
_PARITY_LEAD, _PARITY_LAG = 0.55, 0.3
_TRADE_LAG, _TRADE_DEMAND = 0.7, 0.3
# Each with the prior of its standard deviation.
SHOCKS = {
    "e_x": ("Demand", 0.6),
    "e_y": ("Level of potential output", 0.4),
    "e_n": ("Passing output, as from the weather", 0.4),
    "e_g": ("Growth of potential output", 0.15),
    "e_pi": ("Costs", 1.0),
    "e_cpi": ("Passing prices", 1.5),
    "e_anchor": ("Expectations", 0.3),
    "e_i": ("Policy", 0.8),
    "e_r": ("Neutral rate", 0.4),
    "e_z": ("Demand for dollars", 2.0),
    "e_zbar": ("Lasting real exchange rate", 2.5),
    "e_o": ("Oil price", 10.0),
    "e_obar": ("Lasting oil price", 7.0),
    "e_f": ("Public spending", 0.8),
    "e_u": ("Unemployment", 0.12),
    "e_ubar": ("Natural unemployment", 0.12),
}
# The data cannot tell the others from these.
_ESTIMATED = ("e_x", "e_y", "e_n", "e_pi", "e_cpi", "e_i", "e_z", "e_zbar", "e_u")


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
        spread = size / 4 if name in _ESTIMATED else 0
        parameter(f"sd_{name}", f"Standard deviation of the shock: {what}", size, spread, (size / 4, 4 * size), ONE)
    target = parameter("target", "Inflation target", 4)
    foreign = parameter("foreign", "Inflation abroad", 2)
    controls = parameter("controls", "Weight of trade in the rouble: 0.75 under capital controls", 0)

    def lead(variable: Varying) -> Varying:
        return lag(variable, -1)

    # Demand and output.
    x_lag = parameter("x_lag", "Persistence of demand", value=0.6, spread=0.03, bounds=(0.55, 0.63))
    x_lead = parameter("x_lead", "Weight of expected demand", 0.15)
    x_rate = parameter("x_rate", "Response of demand to the real rate", value=0.13, spread=0.015, bounds=(0.1, 0.15))
    x_oil = parameter("x_oil", "Response of demand to oil", value=0.014, spread=0.002, bounds=(0.011, 0.017))
    x_fiscal = parameter("x_fiscal", "Response of demand to public spending", 0.3)
    passed_on = parameter("passed_on", "Share of the real rate that reaches borrowers in a quarter", 0.4)
    inertia = x_lag * lag(x) + x_lead * lead(x)
    block.equation("demand", x, inertia - x_rate * R + x_oil * o + x_fiscal * (f - v) + shock["e_x"])
    block.equation("real rate", r, i - pi_1 - r_bar)
    block.equation("lending rate", R, (1 - passed_on) * lag(R) + passed_on * r)
    g_usual = parameter("g_usual", "Long-run growth", value=1.9, spread=0.3, bounds=(0, 4))
    block.equation("potential", g - g_usual, _GROWTH_MEMORY * (lag(g) - g_usual) + shock["e_g"])
    block.equation("passing output", n, shock["e_n"])
    block.equation("GDP", dy, g / 4 + x - lag(x) + n - lag(n) + shock["e_y"])

    # Prices.
    pi_lag = parameter("pi_lag", "Persistence of inflation", value=0.4, spread=0.03, bounds=(0.35, 0.43))
    pi_lead = parameter("pi_lead", "Weight of expected inflation", 0.35)
    pi_gap = parameter("pi_gap", "Response of inflation to the gap", value=0.15, spread=0.03, bounds=(0.1, 0.2))
    pi_move = parameter(
        "pi_move", "Response of inflation to a move in the rouble", value=0.02, spread=0.01, bounds=(0, 0.03)
    )
    pi_dollar = parameter("pi_dollar", "Response of inflation to a cheap rouble", 0.053)
    vat_passed = parameter("vat_passed", "Rise in prices for a point of VAT, %", 0.4)
    expected = pi_lag * lag(pi) + pi_lead * pi_1 + (1 - pi_lag - pi_lead) * pi_bar
    block.equation("Phillips curve", pi, expected + pi_gap * x + pi_move * dz + pi_dollar * z + shock["e_pi"])
    block.equation("consumer prices", cpi, pi + 4 * vat_passed * d_vat + shock["e_cpi"])
    block.equation("anchor", pi_bar - target, _ANCHOR_MEMORY * (lag(pi_bar) - target) + shock["e_anchor"])
    block.equation("a quarter ahead", pi_1, lead(pi))
    block.equation("two quarters ahead", pi_2, lead(pi_1))

    # Monetary policy.
    i_lag = parameter("i_lag", "Smoothing of the key rate", value=0.72, spread=0.03, bounds=(0.65, 0.76))
    i_pi = parameter("i_pi", "Response of the real rate to inflation", 1.5)
    i_gap = parameter("i_gap", "Response of the rate to the gap", 0.5)
    r_usual = parameter("r_usual", "Long-run real rate", value=2.5, spread=0.5, bounds=(0, 6))
    year_ahead = (pi + pi_1 + pi_2 + lead(pi_2)) / 4
    wanted = r_bar + year_ahead + i_pi * (year_ahead - pi_bar) + i_gap * x
    block.equation("policy rule", i, i_lag * lag(i) + (1 - i_lag) * wanted + shock["e_i"])
    r_controls = parameter("r_controls", "Rise in the neutral rate if capital could not move at all", 2.5)
    r_long = r_usual + controls * r_controls
    block.equation("neutral rate", r_bar - r_long, _NEUTRAL_RATE_MEMORY * (lag(r_bar) - r_long) + shock["e_r"])

    # The rouble follows interest parity as far as capital is free, and otherwise trade.
    z_oil = parameter("z_oil", "Response of a free rouble to oil", 0.035)
    z_trade = parameter("z_trade", "Response of a controlled rouble to oil", 0.12)
    parity = _PARITY_LEAD * lead(z) + _PARITY_LAG * lag(z) - r / 4 - z_oil * o
    trade = _TRADE_LAG * lag(z) - z_trade * o + _TRADE_DEMAND * x
    block.equation("rouble", z, (1 - controls) * parity + controls * trade + shock["e_z"])
    block.equation("real dollar", dz, z - lag(z) + shock["e_zbar"])
    block.equation("dollar", ds, dz + (cpi - foreign) / 4)

    # Oil, the budget and jobs.
    block.equation("oil gap", o, _OIL_MEMORY * lag(o) + shock["e_o"])
    block.equation("oil", do, o - lag(o) + shock["e_obar"])
    block.equation("spending", f, _SPENDING_MEMORY * lag(f) + shock["e_f"])
    block.equation("taxes", v, _TAX_MEMORY * lag(v) + d_tax)
    u_gap = parameter("u_gap", "Response of unemployment to the gap", value=0.1, spread=0.03, bounds=(0.02, 0.3))
    block.equation("Okun's law", u, _UNEMPLOYMENT_MEMORY * lag(u) - u_gap * x + shock["e_u"])
    block.equation("unemployment", du, u - lag(u) + shock["e_ubar"])
    return derive(economy)
