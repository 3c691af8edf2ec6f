"""Payments are entered once, and go into both sides' balances."""

from collections import defaultdict
from typing import NamedTuple

import sympy as sp

from model.kit.declaring.economy import Asset, Economy, Interaction
from model.kit.declaring.symbols import RUB, Varying

MONEY = Asset("money", RUB)
ISSUERS = {"Banks": "W_B", "Outside": "W_O"}
"""These two issue money, so they alone can hold less than none."""
_START_RANGE = 10
"""A fitted opening stock stays within so many times its first guess, either way."""


class Payment(NamedTuple):
    payer: str
    receiver: str
    label: str
    amount: sp.Expr


class Ledger:
    def __init__(self, economy: Economy) -> None:
        self._economy = economy
        self._blocks: dict[str, Interaction] = {}
        self._payments: list[Payment] = []
        self.money: dict[str, Varying] = {}
        for holder, name in ISSUERS.items():
            self.stock(holder, name, 0)

    def block(self, name: str) -> Interaction:
        if name not in self._blocks:
            self._blocks[name] = self._economy.interaction(name)
        return self._blocks[name]

    def state(self, holder: str, name: str, meaning: str, start: float, spread: float = 0) -> Varying:
        """A stock that opens at the parameter `name_0`, which is fitted if it has a spread."""
        start = float(start)
        bounds = (start / _START_RANGE, start * _START_RANGE)
        self._economy.parameter(f"{name}_0", f"{meaning}, at the start", start, float(spread), bounds)
        stock = self.block(holder).sets(name, meaning)
        if start:
            self.block(holder).requires(f"{name} is not negative", stock)
        return stock

    def stock(self, holder: str, name: str, start: float) -> Varying:
        """The holder's money."""
        self.money[holder] = self.state(holder, name, f"Money of: {holder}", start)
        return self.money[holder]

    def measure(self, name: str, meaning: str, value: sp.Expr, holder: str = "Statistics") -> Varying:
        """A variable that is defined as this value."""
        variable = self.block(holder).sets(name, meaning)
        self.block(holder).equation(name, variable, value)
        return variable

    def pay(self, payer: str, receiver: str, label: str, amount: sp.Expr) -> None:
        self._payments.append(Payment(payer, receiver, label, amount))

    def total(self, label: str) -> sp.Expr:
        return sp.Add(*(it.amount for it in self._payments if it.label == label))

    def received(self, receiver: str) -> sp.Expr:
        return sp.Add(*(it.amount for it in self._payments if it.receiver == receiver))

    def paid(self, payer: str) -> sp.Expr:
        return sp.Add(*(payment.amount for payment in self._payments if payment.payer == payer))

    def close(self) -> None:
        """Once every payment is entered: each holder's money changes by its receipts less its payments."""
        for holder, stock in self.money.items():
            flows: dict[str, sp.Expr] = defaultdict(int)
            for payer, receiver, label, amount in self._payments:
                sign = (receiver == holder) - (payer == holder)
                flows[label] += sign * amount
            own_flows = {label: flow for label, flow in flows.items() if flow != 0}
            self.block(holder).balance(f"money of {holder}", MONEY, stock, own_flows)
