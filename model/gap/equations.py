"""The gap model. Rates and inflation are in per cent a year; gaps and changes in 100·log. A dearer dollar is a rise."""

from model.kit.declaring.economy import Economy
from model.kit.declaring.symbols import ONE, Varying, lag
from model.kit.deriving.optimality import derive
from model.kit.deriving.system import System

_VARIABLES = {
    "x": "Output gap",
    "g": "Growth of potential output",
    "n": "Passing output",
    "dy": "Growth of GDP in the quarter",
    "pi": "Underlying inflation",
    "pi_1": "Underlying inflation expected a quarter ahead",
    "pi_2": "The same two quarters ahead",
    "pi_bar": "The anchor of expectations",
    "cpi": "Inflation, with VAT and passing shocks",
    "i": "Key rate",
    "r": "Real rate over its neutral level",
    "R": "The same, as lenders pass it on",
    "r_bar": "Neutral real rate",
    "z": "Gap in the real price of the dollar",
    "dz": "Change in the real price of the dollar",
    "ds": "Change in the price of the dollar",
    "o": "Gap in the oil price",
    "do": "Change in the oil price",
    "f": "Public spending over its trend, % of GDP",
    "v": "Drag from changes in taxes, % of GDP",
    "u": "Unemployment gap",
    "du": "Change in unemployment",
}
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
    x, g, n, dy, pi, pi_1, pi_2, pi_bar, cpi, i, r, R, r_bar, z, dz, ds, o, do, f, v, u, du = (
        block.sets(name, meaning, ONE) for name, meaning in _VARIABLES.items()
    )
    e = {name.removeprefix("e_"): economy.exogenous(name, f"Shock: {what}", ONE) for name, (what, _) in SHOCKS.items()}
    d_vat = economy.exogenous("d_vat", "Change in the VAT rate, points", ONE)
    d_tax = economy.exogenous("d_tax", "Change in the yield of tax rates, % of GDP", ONE)
    p = economy.parameter
    for name, (what, size) in SHOCKS.items():
        spread = size / 4 if name in _ESTIMATED else 0
        p(f"sd_{name}", f"Standard deviation of the shock: {what}", size, spread, (size / 4, 4 * size), ONE)
    target = p("target", "Inflation target", 4)
    foreign = p("foreign", "Inflation abroad", 2)
    controls = p("controls", "Weight of trade in the rouble: 0.75 under capital controls", 0)

    def lead(variable: Varying) -> Varying:
        return lag(variable, -1)

    x_lag = p("x_lag", "Persistence of demand", value=0.6, spread=0.03, bounds=(0.55, 0.63))
    x_lead = p("x_lead", "Weight of expected demand", 0.15)
    x_rate = p("x_rate", "Response of demand to the real rate", value=0.13, spread=0.015, bounds=(0.1, 0.15))
    x_oil = p("x_oil", "Response of demand to oil", value=0.014, spread=0.002, bounds=(0.011, 0.017))
    x_fiscal = p("x_fiscal", "Response of demand to public spending", 0.3)
    passed_on = p("passed_on", "Share of the real rate that reaches borrowers in a quarter", 0.4)
    block.equation(
        "demand", x, x_lag * lag(x) + x_lead * lead(x) - x_rate * R + x_oil * o + x_fiscal * (f - v) + e["x"]
    )
    block.equation("real rate", r, i - pi_1 - r_bar)
    block.equation("lending rate", R, (1 - passed_on) * lag(R) + passed_on * r)
    g_usual = p("g_usual", "Long-run growth", value=1.9, spread=0.3, bounds=(0, 4))
    block.equation("potential", g - g_usual, 0.85 * (lag(g) - g_usual) + e["g"])
    block.equation("passing output", n, e["n"])
    block.equation("GDP", dy, g / 4 + x - lag(x) + n - lag(n) + e["y"])

    pi_lag = p("pi_lag", "Persistence of inflation", value=0.4, spread=0.03, bounds=(0.35, 0.43))
    pi_lead = p("pi_lead", "Weight of expected inflation", 0.35)
    pi_gap = p("pi_gap", "Response of inflation to the gap", value=0.15, spread=0.03, bounds=(0.1, 0.2))
    pi_move = p("pi_move", "Response of inflation to a move in the rouble", value=0.02, spread=0.01, bounds=(0, 0.03))
    pi_dollar = p("pi_dollar", "Response of inflation to a cheap rouble", 0.053)
    vat_passed = p("vat_passed", "Rise in prices for a point of VAT, %", 0.4)
    expected = pi_lag * lag(pi) + pi_lead * pi_1 + (1 - pi_lag - pi_lead) * pi_bar
    block.equation("Phillips curve", pi, expected + pi_gap * x + pi_move * dz + pi_dollar * z + e["pi"])
    block.equation("consumer prices", cpi, pi + 4 * vat_passed * d_vat + e["cpi"])
    block.equation("anchor", pi_bar - target, 0.9 * (lag(pi_bar) - target) + e["anchor"])
    block.equation("a quarter ahead", pi_1, lead(pi))
    block.equation("two quarters ahead", pi_2, lead(pi_1))

    i_lag = p("i_lag", "Smoothing of the key rate", value=0.72, spread=0.03, bounds=(0.65, 0.76))
    i_pi = p("i_pi", "Response of the real rate to inflation", 1.5)
    i_gap = p("i_gap", "Response of the rate to the gap", 0.5)
    r_usual = p("r_usual", "Long-run real rate", value=2.5, spread=0.5, bounds=(0, 6))
    year_ahead = (pi + pi_1 + pi_2 + lead(pi_2)) / 4
    wanted = r_bar + year_ahead + i_pi * (year_ahead - pi_bar) + i_gap * x
    block.equation("policy rule", i, i_lag * lag(i) + (1 - i_lag) * wanted + e["i"])
    r_long = r_usual + controls * p("r_controls", "Rise in the neutral rate if capital could not move at all", 2.5)
    block.equation("neutral rate", r_bar - r_long, 0.9 * (lag(r_bar) - r_long) + e["r"])

    parity = 0.55 * lead(z) + 0.3 * lag(z) - r / 4 - p("z_oil", "Response of a free rouble to oil", 0.035) * o
    trade = 0.7 * lag(z) - p("z_trade", "Response of a controlled rouble to oil", 0.12) * o + 0.3 * x
    block.equation("rouble", z, (1 - controls) * parity + controls * trade + e["z"])
    block.equation("real dollar", dz, z - lag(z) + e["zbar"])
    block.equation("dollar", ds, dz + (cpi - foreign) / 4)

    block.equation("oil gap", o, 0.8 * lag(o) + e["o"])
    block.equation("oil", do, o - lag(o) + e["obar"])
    block.equation("spending", f, 0.8 * lag(f) + e["f"])
    block.equation("taxes", v, 0.8 * lag(v) + d_tax)
    u_gap = p("u_gap", "Response of unemployment to the gap", value=0.1, spread=0.03, bounds=(0.02, 0.3))
    block.equation("Okun's law", u, 0.55 * lag(u) - u_gap * x + e["u"])
    block.equation("unemployment", du, u - lag(u) + e["ubar"])
    return derive(economy)
