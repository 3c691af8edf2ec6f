"""Payments are entered once, and go into both sides' balances."""

from collections import defaultdict
from typing import NamedTuple

import sympy as sp

from model.kit.declaring.economy import Asset, Economy, Interaction
from model.kit.declaring.symbols import RUB, Varying

MONEY = Asset("money", RUB)
ISSUERS = {"Banks": "W_B", "Outside": "W_O"}
"""These two issue money, so they alone can hold less than none."""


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
        start, spread = float(start), float(spread)
        self._economy.parameter(f"{name}_0", f"{meaning}, at the start", start, spread, (start / 10, start * 10))
        stock = self.block(holder).sets(name, meaning)
        if start:
            self.block(holder).requires(f"{name} is not negative", stock)
        return stock

    def stock(self, holder: str, name: str, start: float) -> Varying:
        self.money[holder] = self.state(holder, name, f"Money of: {holder}", start)
        return self.money[holder]

    def measure(self, name: str, meaning: str, value: sp.Expr, holder: str = "Statistics") -> Varying:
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
        for holder, stock in self.money.items():
            flows: dict[str, sp.Expr] = defaultdict(int)
            for payer, receiver, label, amount in self._payments:
                flows[label] += ((receiver == holder) - (payer == holder)) * amount
            self.block(holder).balance(f"money of {holder}", MONEY, stock, {k: v for k, v in flows.items() if v != 0})
