"""The variables of the balance-regression model, by the paper's names.

Flows are in bn RUB a quarter, seasonally adjusted, and M2 is in bn RUB. People are in millions, and oil is in dollars a
barrel. Rates are shares of 1, and the deflators PY and PM are 1 in their base year.
"""

ENDOGENOUS = {
    "Y": "GDP",
    "X": "Final sales",
    "IM": "Imports",
    "EX2": "Exports",
    "COH": "Household consumption",
    "COG": "Government consumption",
    "CO": "Final consumption",
    "GA": "Fixed capital formation",
    "GAK": "Gross capital formation",
    "I": "Investment in fixed capital",
    "V1": "GDP less final sales",
    "V": "Accumulated V1",
    "PY": "GDP deflator",
    "GDPPY": "Real GDP",
    "CPI": "Consumer prices",
    "INFL": "Inflation in a quarter",
    "M2": "Money supply",
    "L1": "Labour force",
    "UR": "Unemployment rate",
    "J": "Employment",
    "NTP": "Net taxes on products",
    "TPI": "Taxes on production and imports",
    "NDSB": "Base of VAT",
    "NDFLB": "Base of personal income tax",
    "NALNAPB": "Base of profit tax",
    "TAXES": "The three taxes",
    "GI": "Gross profit and mixed income",
    "GNI": "Gross national income",
    "GNYD": "Gross national disposable income",
    "NS": "Gross national saving",
    "NC": "Net lending",
    "STAT2": "Statistical discrepancy",
}
# By the id under which an analyst's table can give each, in bn RUB a quarter. Without one it is taken from the
# balance of payments where that has it, and is otherwise zero.
OPTIONAL_FLOWS = {
    "SUP": ("subsidies_on_products", "Subsidies on products"),
    "SUPI": ("subsidies_on_production", "Subsidies on production and imports"),
    "IRRW": ("income_from_abroad", "Income from the rest of the world"),
    "IGRW": ("income_to_abroad", "Income paid to the rest of the world"),
    "STRRW": ("transfers_from_abroad", "Current transfers from the rest of the world"),
    "STGRW": ("transfers_to_abroad", "Current transfers to the rest of the world"),
    "TRRW": ("capital_transfers_from_abroad", "Capital transfers from the rest of the world"),
    "TGRW": ("capital_transfers_to_abroad", "Capital transfers to the rest of the world"),
    "P": ("nonproduced_assets_acquired", "Net acquisition of non-produced assets"),
}
EXOGENOUS = {
    "OIL": "Price of Brent",
    "RTS": "RTS share index",
    "PM": "Import deflator",
    "POP": "Population",
    "POP1": "Population of working age",
    "RL": "Compensation of employees",
    "COS": "Consumption of non-profit institutions",
    "T": "Quarters since 2000",
    "NDSR": "Effective rate of VAT",
    "NDFLR": "Rate of personal income tax",
    "NALNAPR": "Rate of profit tax",
    **{name: meaning for name, (_, meaning) in OPTIONAL_FLOWS.items()},
}
