"""A model's page: its checks, a diagram of its flows, its equations and its variables."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from latex2mathml.converter import convert
from markupsafe import Markup

from reports.pages.flow_diagram import flow_diagram
from reports.rendering import render


def render_equations(model: Mapping[str, Any]) -> str:
    """`model` is what the kit's `describe` gives. Its LaTeX comes from the model's code, never from a file."""
    flows = defaultdict(list)
    for asset, label, payer, receiver in model["transfers"]:
        flows[asset].append((label, payer, receiver))
    diagrams = {asset: flow_diagram(transfers) for asset, transfers in flows.items()}
    return render("equations.html", **model, diagrams=diagrams, math=_wrapping_math)


def _wrapping_math(latex: str) -> Markup:
    """MathML breaks no lines, so each outermost term is a formula of its own."""
    depth = 0
    cuts = [0]
    for mark in re.finditer(r"\\left|\\right|[{}]| [-+=] | \\geq ", latex):
        if mark[0] in ("{", r"\left"):
            depth += 1
        elif mark[0] in ("}", r"\right"):
            depth -= 1
        elif depth == 0:
            cuts.append(mark.start())
    terms = (latex[start:end] for start, end in pairwise([*cuts, len(latex)]))
    return Markup(" ".join(convert(rf"\displaystyle {{}}{term}") for term in terms))
