"""One producing sector, with a legal and a shadow side: (X.1)–(X.11).

W is its white money, B its black money, Z its debt and q the shadow share of its output. `x` has the economy's
parameters and inputs by name; `equations.py` gives their meanings.
"""

import sympy as sp

from model.kit.declaring.economy import Asset, Economy
from model.kit.declaring.symbols import GOODS, PEOPLE, RUB
from model.region.ledger import Ledger
from model.region.markets import LEGAL, SHADOW, SIDES, Market

# Usual sizes, over a year's product of the sector. They set the opening stocks and the units of the factors.
GROSS_OUTPUT = 1.3
CAPITAL = 2.0
_LABOUR_SUPPLY = 0.6
_HIRED_LABOUR = 0.2
_INTERMEDIATE_STOCKS = 0.1
_UNSHIPPED_PRODUCT = 0.2
_WHITE_MONEY = 0.35
_BLACK_MONEY = 0.06
_DEBT = 0.1
_SIZE_OF_SIDE = {LEGAL: 0.8, SHADOW: 0.2}

SHIPPED_TO_FIRMS = 0.5
"""Of what is sold in the region. The rest goes to the households' market."""


class Sector:
    """Built in three steps, since a market is supplied only once all have bought: this, `buy_from`, then selling."""

    def __init__(self, x: Economy, ledger: Ledger, name: str, share: sp.Rational) -> None:
        """`share` is its usual share of the region's product."""
        self._x, self._ledger, self.name, self.share = x, ledger, name, share
        self.title = name.capitalize()
        self._black = f"{self.title}, in the shadow"
        self._block = ledger.block(self.title)
        self.final = self._markets("final", usual_flow=1 - SHIPPED_TO_FIRMS)
        self.inputs = self._markets("input", usual_flow=SHIPPED_TO_FIRMS)
        self._jobs = self._markets("labour", usual_flow=_LABOUR_SUPPLY, is_labour=True)
        self._white = ledger.stock(self.title, f"W_{name}", _WHITE_MONEY * share)
        self._black_money = ledger.stock(self._black, f"B_{name}", _BLACK_MONEY * share)
        self.debt = ledger.state(self.title, f"Z_{name}", f"Debt: {name}", _DEBT * share)
        self.q = x.parameter(f"q_{name}", f"Shadow share of output: {name}", 0.2, spread=0.2, bounds=(0.02, 0.6))
        self._costs = dict.fromkeys(SIDES, sp.S.Zero)
        self.value_added: dict[str, sp.Expr] = {}

    def _markets(self, kind: str, usual_flow: float, is_labour: bool = False) -> dict[str, Market]:
        """A legal and a shadow one, which share the usual flow."""
        markets = {}
        for side, size in _SIZE_OF_SIDE.items():
            own_flow = size * self.share * usual_flow
            markets[side] = Market(self._x, self._ledger, f"{side}_{self.name}_{kind}", own_flow, is_labour)
        return markets

    def buy_from(self, sectors: list["Sector"]) -> None:
        """Labour, the other sectors' products and capital goods, which together give its output (X.1)."""
        x = self._x
        labour = self._hire()
        capital = self._invest(sectors)
        capital_elasticity = 1 - x["alpha"] - x["gamma"]
        log_factors = x["alpha"] * self._log(labour, "labour")
        log_factors += capital_elasticity * self._log(capital, "capital", usual=CAPITAL * self.share)
        used_up = sp.S.Zero
        for other in sectors:
            if other is not self:
                weight = other.share / (1 - self.share)
                stock = self._buy_intermediates(other, weight)
                log_factors += x["gamma"] * weight * self._log(stock, other.name)
                used_up += x["turnover"] * stock
        self._output = self._produce(log_factors)
        self.net_output = self._output - used_up

    def _hire(self) -> sp.Expr:
        """The stock of labour, which white and black wages both add to."""
        x, W, B = self._x, self._white, self._black_money
        self._wages = x["b_L"] * W
        hired = self._jobs[LEGAL].buy(self.title, self._wages, "wages")
        hired += self._jobs[SHADOW].buy(self._black, x["b_V"] * B, "black wages")
        return self._held("labour", PEOPLE, _HIRED_LABOUR * self.share, gained=hired, rate=x["turnover"])

    def _invest(self, sectors: list["Sector"]) -> sp.Expr:
        """The stock of capital, built from every sector's legal product."""
        x, W = self._x, self._white
        built = sp.S.Zero
        for seller in sectors:
            built += seller.inputs[LEGAL].buy(self.title, seller.share * x["b_K"] * W, "investment")
        return self._held("capital", GOODS, CAPITAL * self.share, gained=built, rate=x["mu"], spread=self.share)

    def _buy_intermediates(self, seller: "Sector", weight: sp.Rational) -> sp.Expr:
        """The stock of another sector's product, which takes `weight` of the spending on all such."""
        x, W = self._x, self._white
        in_shadow = x["discount"] * seller.q
        bought = sp.S.Zero
        for side, part in ((LEGAL, 1 - in_shadow), (SHADOW, in_shadow)):
            spending = weight * part * x["b_Y"] * W
            self._costs[side] += spending
            bought += seller.inputs[side].buy(self.title, spending, f"{side} purchases")
        start = _INTERMEDIATE_STOCKS * weight * self.share
        return self._held(seller.name, GOODS, start, gained=bought, rate=x["turnover"])

    def _produce(self, log_factors: sp.Expr) -> sp.Expr:
        """Cobb–Douglas output. Productivity has a trend, and follows national GDP."""
        x, name = self._x, self.name
        usual = float(GROSS_OUTPUT * self.share)
        level = x.parameter(f"A_{name}", f"Output at the start: {name}", usual, spread=0.2, bounds=(0.1, 3))
        trend = x.parameter(f"g_{name}", f"Growth of productivity: {name}", 0.005, spread=0.015, bounds=(-0.08, 0.1))
        boost = x.exogenous(f"boost_{name}", f"Productivity against its trend: {name}", sp.S.One)
        with_the_nation = x["Yn"] ** x["epsilon"]
        output = level * boost * sp.exp(log_factors + trend * x["t"]) * with_the_nation
        return self._ledger.measure(f"Y_{name}", f"Output: {name}", output, self.title)

    def sell_and_pay_taxes(self) -> None:
        """Only the legal side sells outside the region, borrows and pays taxes."""
        x, ledger, W, B = self._x, self._ledger, self._white, self._black_money
        outside_price = self._outside_price()
        shipped = self._employ_and_ship(LEGAL, part=1 - self.q)
        revenue = {LEGAL: self._sell_in_region(LEGAL, self.title, (1 - x["a_O"]) * shipped)}
        shipped_in_shadow = self._employ_and_ship(SHADOW, part=self.q)
        revenue[SHADOW] = self._sell_in_region(SHADOW, self._black, shipped_in_shadow)

        exports = outside_price * x["a_O"] * shipped
        exports = ledger.measure(f"X_{self.name}", f"Sales outside the region: {self.name}", exports, self.title)
        ledger.pay("Outside", self.title, "exports", exports)
        revenue[LEGAL] += exports
        # Both sides use the same inputs, so they share the cost by their sales.
        added = 1 - sum(self._costs.values()) / sum(revenue.values())
        self.value_added = {side: added * revenue[side] for side in SIDES}
        ledger.pay(self._black, self.title, "laundering", x["laundered"] * B)  # (X.11)
        ledger.pay(self._black, "Budget", "fines", x["fines"] * x["fined"] * B)
        repaid = self._borrow(W)
        self._pay_taxes(revenue[LEGAL], exports, repaid)

    def _outside_price(self) -> sp.Expr:
        """It follows the national deflator, the terms of trade, the real exchange rate and a trend."""
        x = self._x
        inflation = x["P"] / x.parameter(f"P0_{self.name}", "A unit of price", 1)
        terms_of_trade = x["P"] / x["Pc"]
        real_dollar = x["w"] / inflation
        price = x["p_O"] * x["P"] * inflation ** (x["theta"] - 1)
        price *= terms_of_trade ** x["zeta"] * real_dollar ** x["chi"]
        return price * sp.exp(x["h"] * x["t"])

    def _employ_and_ship(self, side: str, part: sp.Expr) -> sp.Expr:
        """One side gets its `part` of the workers and of the output. Gives the quantity that it ships."""
        x = self._x
        self._jobs[side].supply("Households", _LABOUR_SUPPLY * self.share * part * x["labour"])
        start = _UNSHIPPED_PRODUCT * self.share
        unshipped = self._held(f"{side} product", GOODS, start, gained=part * self._output, rate=x["turnover"])
        return x["turnover"] * unshipped

    def _sell_in_region(self, side: str, seller: str, quantity: sp.Expr) -> sp.Expr:
        """Gives the revenue."""
        from_households = self.final[side].supply(seller, (1 - SHIPPED_TO_FIRMS) * quantity)
        from_firms = self.inputs[side].supply(seller, SHIPPED_TO_FIRMS * quantity)
        return from_households + from_firms

    def _borrow(self, W: sp.Expr) -> sp.Expr:
        """(X.6), (X.7). Repayment slows as the debt runs out."""
        x, Z = self._x, self.debt
        lent = x["sigma"] * self.inputs[LEGAL].price * x[f"Q_{self.name}_capital"]
        repaid = x["b_Z"] * W * 2 * Z / (Z + W)
        repaid = self._ledger.measure(f"H_{self.name}", f"Repayments: {self.name}", repaid, self.title)
        self._ledger.pay("Banks", self.title, "loans", lent)
        self._ledger.pay(self.title, "Banks", "repayments", repaid)
        flows = {"new": lent, "interest": x["r"] * Z, "repaid": -repaid}
        self._block.balance(f"debt of {self.name}", Asset("debt", RUB), Z, sources=flows)
        return repaid

    def _pay_taxes(self, revenue: sp.Expr, exports: sp.Expr, repaid: sp.Expr) -> None:
        """(X.9): each tax is levied on what the earlier ones leave."""
        x, ledger = self._x, self._ledger

        def levy(number: int, label: str, amount: sp.Expr, receiver: str = "Outside") -> sp.Expr:
            tax = ledger.measure(f"T{number}_{self.name}", f"{label}: {self.name}", amount, self.title)
            ledger.pay(self.title, receiver, label, tax)
            return tax

        left = revenue - self._costs[LEGAL] - repaid
        left -= levy(5, "export duties", x["n5"] * exports)
        left -= levy(4, "social tax", x["n4"] * self._wages)
        left -= levy(3, "excises", x["k3"] * x["n3"] * revenue, "Budget")
        left -= levy(2, "VAT", x["k2"] * x["n2"] * left)
        profit = left - self._wages
        # Twice the profit, and nothing on a loss.
        doubled = profit + sp.Abs(profit)
        profit_tax = levy(1, "profit tax", x["k1"] * x["n1"] * doubled / 2, "Budget")
        ledger.pay("Budget", "Outside", "federal share of profit tax", (1 - x["kept"]) * profit_tax)

    def _held(
        self, what: str, unit: sp.Expr, start: float, gained: sp.Expr, rate: sp.Expr, spread: float = 0
    ) -> sp.Expr:
        """A stock that gains a flow, and is used up at `rate` a year."""
        name = f"Q_{self.name}_{what.replace(' ', '_')}"
        stock = self._ledger.state(self.title, name, f"Stock of {what}: {self.name}", start, spread)
        self._block.balance(name, Asset(what, unit), stock, sources={"gained": gained, "used": -rate * stock})
        return stock

    def _log(self, stock: sp.Expr, what: str, usual: float | None = None) -> sp.Expr:
        """The log of a stock over its usual size, which by default is its opening one."""
        size = float(usual or self._x.priors[f"{stock}_0"].value)
        unit = self._x.parameter(f"usual_{self.name}_{what}", f"Usual {what}: {self.name}", size)
        return sp.log(stock / unit)
