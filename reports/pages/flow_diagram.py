"""The layout of a diagram of one asset's flows between blocks."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

WIDTH = 760
_BOX_HALF_WIDTH, _BOX_HALF_HEIGHT, _LANE = 78, 26, 11


class Arrow(NamedTuple):
    payer: str
    receiver: str
    labels: list[str]
    start: tuple[float, float]
    end: tuple[float, float]


class Diagram(NamedTuple):
    boxes: dict[str, tuple[float, float]]
    arrows: list[Arrow]
    height: int
    width: int = WIDTH


def flow_diagram(transfers: Sequence[tuple[str, str, str]]) -> Diagram:
    """From (label, payer, receiver). Blocks stand on an ellipse, around any one that takes part in every transfer."""
    labels = defaultdict(list)
    for label, payer, receiver in transfers:
        if payer != receiver:
            labels[payer, receiver].append(label)
    degree = Counter(block for pair in labels for block in pair)
    hub = [block for block, count in degree.items() if count == len(labels) and len(degree) > 2]
    ring = [block for block in degree if block not in hub]
    height = 70 if len(ring) < 3 else 470 if len(ring) < 7 else 900
    boxes = dict.fromkeys(hub, (WIDTH / 2, height / 2))
    for at, block in enumerate(ring):
        angle = 2 * math.pi * at / len(ring)
        boxes[block] = (
            WIDTH / 2 - (WIDTH / 2 - 85) * math.cos(angle),
            height / 2 - (height / 2 - 25) * math.sin(angle),
        )
    return Diagram(
        boxes, [Arrow(*pair, names, *_ends(boxes[pair[0]], boxes[pair[1]])) for pair, names in labels.items()], height
    )


def _ends(start: tuple[float, float], end: tuple[float, float]) -> tuple[tuple[float, float], tuple[float, float]]:
    """Clear of both boxes, and to one side, so that the flow back has a lane of its own."""
    length = math.dist(start, end)
    x, y = (end[0] - start[0]) / length, (end[1] - start[1]) / length
    clear = min(_BOX_HALF_WIDTH / max(abs(x), 1e-9), _BOX_HALF_HEIGHT / max(abs(y), 1e-9)) + 4
    return (
        (start[0] + clear * x - _LANE * y, start[1] + clear * y + _LANE * x),
        (end[0] - clear * x - _LANE * y, end[1] - clear * y + _LANE * x),
    )
