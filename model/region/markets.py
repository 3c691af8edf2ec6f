"""The trader's markets, where a price follows the unsold stock."""

import sympy as sp

from model.kit.declaring.economy import Asset, Economy
from model.kit.declaring.symbols import GOODS, PEOPLE
from model.region.ledger import Ledger

LEGAL, SHADOW = SIDES = "legal", "shadow"


class Market:
    """(T.1) and (T.2), with the price in logs. It rises without limit as the stock runs out, which keeps that positive.

    The trader holds the takings of goods for a while before it passes them on. Wages go straight to households.
    """

    def __init__(self, x: Economy, ledger: Ledger, name: str, usual_flow: float, is_labour: bool = False) -> None:
        self._x, self._ledger, self._name, self._is_labour = x, ledger, name, is_labour
        words = name.replace("_", " ")
        usual_stock = usual_flow / 2  # half a year's sales
        self._holder = "Households" if is_labour else f"Trader: {words}"
        self._unsold = ledger.state("Markets", f"Q_{name}", f"Unsold: {words}", usual_stock)
        level = x["P"] * x.parameter(f"level_{name}", f"Price at the usual stock: {words}", 1)
        scarcity = (x[f"Q_{name}_0"] / self._unsold) ** x["flex"]
        self.price = ledger.measure(f"p_{name}", f"Price: {words}", level * scarcity, "Markets")
        usual_takings = usual_flow / 3  # money is spent three times a year
        self._takings = None if is_labour else ledger.stock(self._holder, f"W_{name}", usual_takings)
        self._spending = sp.S.Zero

    def buy(self, buyer: str, spending: sp.Expr, label: str = "purchases") -> sp.Expr:
        """The quantity bought."""
        self._ledger.pay(buyer, self._holder, label, spending)
        self._spending += spending
        return spending / self.price

    def supply(self, seller: str, quantity: sp.Expr) -> sp.Expr:
        """Once everyone has bought. Gives the seller's revenue."""
        asset = Asset(self._name, PEOPLE if self._is_labour else GOODS)
        flows = {"offered": quantity, "sold": -self._spending / self.price}
        self._ledger.block("Markets").balance(self._name, asset, self._unsold, sources=flows)
        if self._takings is None:
            return self._spending
        self._ledger.pay(self._holder, seller, "sales", self._x["turnover"] * self._takings)
        return self._x["turnover"] * self._takings
