"""The regional model's sectors and forms, apart from its equations, which a cached model does not import."""

from typing import Literal

SECTORS = {"goods": 0.45, "services": 0.55}
"""Each one's usual share of output."""
SHADOW_PARAMETER_OF = {sector: f"q_{sector}" for sector in SECTORS}
"""By sector, the parameter that is the shadow share of its output."""
SHADOW_PARAMETERS = tuple(SHADOW_PARAMETER_OF.values())
Form = Literal["national", "paper"]
"""Where the interest rate comes from: the nation, or the region's own reserves by (B.8)."""
EQUATIONS_OF = {"national": "model.region.equations", "paper": "model.region.paper_equations"}
