"""One producing sector, with a legal and a shadow side: (X.1)–(X.11)."""

import sympy as sp

from model.kit.declaring.economy import Asset, Economy
from model.kit.declaring.symbols import GOODS, PEOPLE, RUB
from model.region.ledger import Ledger
from model.region.markets import LEGAL, SHADOW, SIDES, Market

GROSS_OUTPUT, CAPITAL, SHIPPED_TO_FIRMS = 1.3, 2.0, 0.5


class Sector:
    def __init__(self, x: Economy, ledger: Ledger, name: str, share: sp.Rational) -> None:
        self._x, self._ledger, self.name, self.share = x, ledger, name, share
        self.title, self._black = name.capitalize(), f"{name.capitalize()}, in the shadow"
        self._block, sizes = ledger.block(self.title), {LEGAL: 0.8 * share, SHADOW: 0.2 * share}
        self.final = {side: Market(x, ledger, f"{side}_{name}_final", it / 2) for side, it in sizes.items()}
        self.inputs = {side: Market(x, ledger, f"{side}_{name}_input", it / 2) for side, it in sizes.items()}
        self._jobs = {side: Market(x, ledger, f"{side}_{name}_labour", it * 0.6, True) for side, it in sizes.items()}
        self._white = ledger.stock(self.title, f"W_{name}", 0.35 * share)
        self._black_money = ledger.stock(self._black, f"B_{name}", 0.06 * share)
        self.debt = ledger.state(self.title, f"Z_{name}", f"Debt: {name}", 0.1 * share)
        self.q = x.parameter(f"q_{name}", f"Shadow share of output: {name}", 0.2, 0.2, (0.02, 0.6))
        self._costs = dict.fromkeys(SIDES, sp.S.Zero)
        self.value_added: dict[str, sp.Expr] = {}

    def buy_from(self, sectors: list["Sector"]) -> None:
        """Labour, the other sectors' products and capital goods, which together give its output (X.1)."""
        x, name, W, speed = self._x, self.name, self._white, self._x["turnover"]
        self._wages = x["b_L"] * W
        hired = self._jobs[LEGAL].buy(self.title, self._wages, "wages")
        hired += self._jobs[SHADOW].buy(self._black, x["b_V"] * self._black_money, "black wages")
        labour = self._held("labour", PEOPLE, 0.2 * self.share, hired, speed)
        built = sum(it.inputs[LEGAL].buy(self.title, it.share * x["b_K"] * W, "investment") for it in sectors)
        capital = self._held("capital", GOODS, CAPITAL * self.share, built, x["mu"], spread=self.share)
        logs = x["alpha"] * self._log(labour, "labour") + (1 - x["alpha"] - x["gamma"]) * self._log(
            capital, "capital", CAPITAL * self.share
        )
        used = sp.S.Zero
        for other in (it for it in sectors if it is not self):
            shadow = x["discount"] * other.q
            weight, bought = other.share / (1 - self.share), sp.S.Zero
            for side, part in ((LEGAL, 1 - shadow), (SHADOW, shadow)):
                self._costs[side] += (spending := weight * part * x["b_Y"] * W)
                bought += other.inputs[side].buy(self.title, spending, f"{side} purchases")
            stock = self._held(other.name, GOODS, 0.1 * weight * self.share, bought, speed)
            logs, used = logs + x["gamma"] * weight * self._log(stock, other.name), used + speed * stock
        level = x.parameter(
            f"A_{name}", f"Output at the start: {name}", float(GROSS_OUTPUT * self.share), 0.2, (0.1, 3)
        )
        trend = x.parameter(f"g_{name}", f"Growth of productivity: {name}", 0.005, 0.015, (-0.08, 0.1))
        boost = x.exogenous(f"boost_{name}", f"Productivity against its trend: {name}", sp.S.One)
        output = level * boost * sp.exp(logs + trend * x["t"]) * x["Yn"] ** x["epsilon"]
        self._output = self._ledger.measure(f"Y_{name}", f"Output: {name}", output, self.title)
        self.net_output = self._output - used

    def sell_and_pay_taxes(self) -> None:
        x, ledger, W, B = self._x, self._ledger, self._white, self._black_money
        revenue = {}
        inflation = x["P"] / x.parameter(f"P0_{self.name}", "A unit of price", 1)
        outside = x["p_O"] * x["P"] * inflation ** (x["theta"] - 1)
        outside *= (x["P"] / x["Pc"]) ** x["zeta"] * (x["w"] / inflation) ** x["chi"]
        for side, part, seller in ((LEGAL, 1 - self.q, self.title), (SHADOW, self.q, self._black)):
            self._jobs[side].supply("Households", 0.6 * self.share * part * x["labour"])
            shipped = x["turnover"] * self._held(
                f"{side} product", GOODS, 0.2 * self.share, part * self._output, x["turnover"]
            )
            if side == LEGAL:
                exports, shipped = outside * sp.exp(x["h"] * x["t"]) * x["a_O"] * shipped, (1 - x["a_O"]) * shipped
            revenue[side] = self.final[side].supply(seller, (1 - SHIPPED_TO_FIRMS) * shipped)
            revenue[side] += self.inputs[side].supply(seller, SHIPPED_TO_FIRMS * shipped)
        exports = ledger.measure(f"X_{self.name}", f"Sales outside the region: {self.name}", exports, self.title)
        ledger.pay("Outside", self.title, "exports", exports)
        revenue[LEGAL] += exports
        # Both sides use the same inputs, so they share the cost by their sales.
        added = 1 - sum(self._costs.values()) / sum(revenue.values())
        self.value_added = {side: added * revenue[side] for side in SIDES}
        ledger.pay(self._black, self.title, "laundering", x["laundered"] * B)  # (X.11)
        ledger.pay(self._black, "Budget", "fines", x["fines"] * x["fined"] * B)
        self._pay_taxes(revenue[LEGAL], exports, self._borrow(W))

    def _borrow(self, W: sp.Expr) -> sp.Expr:
        """(X.6), (X.7). Repayment slows as the debt runs out."""
        x, Z = self._x, self.debt
        lent = x["sigma"] * self.inputs[LEGAL].price * x[f"Q_{self.name}_capital"]
        repaid = self._ledger.measure(
            f"H_{self.name}", f"Repayments: {self.name}", x["b_Z"] * W * 2 * Z / (Z + W), self.title
        )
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
        left -= levy(5, "export duties", x["n5"] * exports) + levy(4, "social tax", x["n4"] * self._wages)
        left -= levy(3, "excises", x["k3"] * x["n3"] * revenue, "Budget")
        left -= levy(2, "VAT", x["k2"] * x["n2"] * left)
        profit = left - self._wages
        profit_tax = levy(
            1, "profit tax", x["k1"] * x["n1"] * (profit + sp.Abs(profit)) / 2, "Budget"
        )  # none on a loss
        ledger.pay("Budget", "Outside", "federal share of profit tax", (1 - x["kept"]) * profit_tax)

    def _held(
        self, what: str, unit: sp.Expr, start: float, gained: sp.Expr, rate: sp.Expr, spread: float = 0
    ) -> sp.Expr:
        name = f"Q_{self.name}_{what.replace(' ', '_')}"
        stock = self._ledger.state(self.title, name, f"Stock of {what}: {self.name}", start, spread)
        self._block.balance(name, Asset(what, unit), stock, sources={"gained": gained, "used": -rate * stock})
        return stock

    def _log(self, stock: sp.Expr, what: str, usual: float | None = None) -> sp.Expr:
        unit = self._x.parameter(
            f"usual_{self.name}_{what}",
            f"Usual {what}: {self.name}",
            float(usual or self._x.priors[f"{stock}_0"].value),
        )
        return sp.log(stock / unit)
