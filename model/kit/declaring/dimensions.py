"""Check that dimensions agree, and infer those that were not given.

A dimension is handled as a linear form in the logs of the base units and of the unknown dimensions. Each sum or
comparison equates two forms. They are solved in the order written, so a contradiction names its equation.
"""

from collections.abc import Iterable

import sympy as sp

from model.kit.declaring.economy import Economy, Relation
from model.kit.declaring.symbols import TIME, base_of


class _MismatchError(Exception):
    pass


def _logarithm(dimension: sp.Expr) -> sp.Expr:
    """RUB / time becomes RUB − time."""
    powers = sp.sympify(dimension).as_powers_dict()
    return sp.Add(*(power * unit for unit, power in powers.items() if unit != 1))


def _dimension(form: sp.Expr) -> sp.Expr:
    return sp.Mul(*(unit ** form.coeff(unit) for unit in form.free_symbols))


class Dimensions:
    def __init__(self, economy: Economy) -> None:
        self._forms = {
            symbol: sp.Dummy() if it.dimension is None else _logarithm(it.dimension)
            for symbol, it in economy.variables.items()
        }
        self._solved: dict[sp.Dummy, sp.Expr] = {}
        self.faults: list[tuple[str, str]] = []
        for account in economy.accounts:
            flows = [flow * TIME for flow in (*account.transfers.values(), *account.sources.values())]
            self._require(account.name, [account.asset.dimension, *flows, account.stock or sp.S.Zero])
        # A regression's coefficients take up whatever units its terms have.
        self.add(relation for relation in economy.relations if relation.kind not in ("balance", "regression"))

    def add(self, relations: Iterable[Relation]) -> None:
        for relation in relations:
            self._require(relation.name, [relation.left, relation.right])

    def of(self, symbol: sp.Symbol) -> sp.Expr | None:
        """None where the equations leave it open."""
        form = self._forms[symbol].xreplace(self._solved)
        return None if form.atoms(sp.Dummy) else _dimension(form)

    def _require(self, name: str, alike: list[sp.Expr]) -> None:
        try:
            self._common(alike)
        except _MismatchError as error:
            self.faults.append((name, str(error)))

    def _form(self, expression: sp.Expr) -> sp.Expr:
        if expression.is_number:
            return sp.S.Zero
        if isinstance(expression, sp.Symbol):
            base = self._forms.get(base_of(expression), expression if expression.is_positive else sp.S.Zero)
            return base - expression.name.count("'") * TIME
        if isinstance(expression, sp.Mul):
            return sp.Add(*map(self._form, expression.args))
        if isinstance(expression, sp.Add | sp.Min | sp.Max | sp.Abs):
            return self._common(list(expression.args))
        if isinstance(expression, sp.Pow) and expression.exp.is_number:
            return self._form(expression.base) * sp.nsimplify(expression.exp)
        # Only a pure number can be raised to an unknown power, or go into exp or log.
        return self._common([sp.S.One, *expression.args])

    def _common(self, terms: list[sp.Expr]) -> sp.Expr:
        terms = [sp.sympify(term) for term in terms if term != 0]
        first = self._form(terms[0]) if terms else sp.S.Zero
        for term in terms[1:]:
            form = self._form(term)
            gap = sp.expand((form - first).xreplace(self._solved))
            if unknown := max(gap.atoms(sp.Dummy), key=lambda it: it.dummy_index, default=None):
                value = sp.expand(unknown - gap / gap.coeff(unknown))
                self._solved = {it: sp.expand(old.xreplace({unknown: value})) for it, old in self._solved.items()}
                self._solved[unknown] = value
            elif gap != 0:
                raise _MismatchError(f"{term} differs from {terms[0]} by a factor of {_dimension(gap)}")
        return first
