"""First integrals of the financial balances (Andreyev et al., §5.3): what is owed of an asset is what is held of it."""

import sympy as sp

from model.kit.declaring.checks import agreed_plans
from model.kit.declaring.economy import Economy


def first_integrals(economy: Economy) -> dict[str, sp.Expr]:
    """By asset, the sum of its stocks, wherever the balances keep that at zero once it is zero.

    Each is added to the economy as an implied equality, which is never imposed and so tests every solution.
    """
    found: dict[str, sp.Expr] = {}
    block = economy.interaction("First integrals")
    assets = dict.fromkeys(account.asset for account in economy.accounts)
    # One asset's transfers may cancel only given another's integral: interest on loans is paid in money.
    for asset in [*assets, *assets]:
        accounts = [account for account in economy.accounts if account.asset == asset]
        if asset.name in found or any(account.stock is None or account.sources for account in accounts):
            continue
        agreed = agreed_plans(economy)
        total = sp.expand(sp.Add(*(account.stock for account in accounts)).xreplace(agreed))
        flows = sp.Add(*(flow for account in accounts for flow in account.transfers.values())).xreplace(agreed)
        for stock in sorted(total.free_symbols & set(economy.having("stock")), key=str, reverse=True)[:1]:
            rest = sp.expand(stock - total / total.coeff(stock))
            if sp.expand(flows.xreplace({stock: rest})) == 0:
                block.implied(asset.name, stock, rest)
                found[asset.name] = total
    return found
