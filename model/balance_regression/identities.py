"""The paper's 14 identities, and the definition of inflation that it leaves unwritten."""

from collections.abc import Mapping
from typing import Any


def identities(x: Mapping[str, Any], last: Mapping[str, Any]) -> dict[str, Any]:
    """Each variable from those before it. `x` and `last` hold symbols to declare them, or data to compute them.

    `last` is the quarter before. Each value is a function, so that a caller can put one result in `x` before the next
    needs it. `names.py` has the meaning of every symbol.
    """
    return {
        # Final sales, consumption, and what is made and not sold: in a quarter, and so far.
        "X": lambda: x["COH"] + x["COG"] + x["EX2"] + x["GAK"] - x["IM"],
        "CO": lambda: x["COH"] + x["COS"] + x["COG"],
        "V1": lambda: x["Y"] - x["X"],
        "V": lambda: last["V"] + x["V1"],
        # Real GDP, employment, and value added, which is the base of VAT.
        "GDPPY": lambda: x["Y"] / x["PY"],
        "J": lambda: x["L1"] * (1 - x["UR"]),
        "NDSB": lambda: x["Y"] - x["NTP"] + x["SUP"],
        # The accounts of income: profit, national income, disposable income, saving and net lending.
        "GI": lambda: x["Y"] - x["RL"] - x["TPI"] + x["SUPI"],
        "GNI": lambda: x["GI"] + x["RL"] + x["TPI"] - x["SUPI"] + x["IRRW"] - x["IGRW"],
        "GNYD": lambda: x["GNI"] + x["STRRW"] - x["STGRW"],
        "NS": lambda: x["GNYD"] - x["CO"],
        "NC": lambda: x["NS"] + x["TRRW"] - x["TGRW"] - x["GA"] - x["P"],
        # VAT, income tax and profit tax, each as its rate times its base.
        "TAXES": lambda: x["NDSR"] * x["NDSB"] + x["NDFLR"] * x["NDFLB"] + x["NALNAPR"] * x["NALNAPB"],
        # The statistical discrepancy, and inflation in a quarter.
        "STAT2": lambda: x["Y"] - x["EX2"] + x["IM"] - x["COG"] - x["COH"] - x["COS"] - x["GAK"],
        "INFL": lambda: x["CPI"] / last["CPI"] - 1,
    }
