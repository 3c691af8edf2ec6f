"""The layout of a diagram of one asset's flows between blocks."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

WIDTH = 760
_BOX_HALF_WIDTH, _BOX_HALF_HEIGHT = 78, 26
_SIDE_MARGIN, _TOP_MARGIN = 85, 25
"""From the picture's edge to the centre of the nearest box."""
_GAP = 4
"""Between a box and an arrow's end."""
_LANE = 11
"""How far an arrow runs to one side of the line between the centres."""
_NEARLY_ZERO = 1e-9
_Point = tuple[float, float]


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
    arrows_at = Counter(block for pair in labels for block in pair)
    hub = [block for block, count in arrows_at.items() if count == len(labels) and len(arrows_at) > 2]
    ring = [block for block in arrows_at if block not in hub]
    height = _height_for(len(ring))
    boxes = dict.fromkeys(hub, (WIDTH / 2, height / 2))
    for position, block in enumerate(ring):
        boxes[block] = _on_the_ellipse(angle=2 * math.pi * position / len(ring), height=height)
    arrows = []
    for (payer, receiver), names in labels.items():
        start, end = _arrow_ends(boxes[payer], boxes[receiver])
        arrows.append(Arrow(payer, receiver, names, start, end))
    return Diagram(boxes, arrows, height)


def _height_for(boxes_on_the_ring: int) -> int:
    """Two boxes stand side by side, and more need room above and below."""
    if boxes_on_the_ring <= 2:
        return 70
    return 470 if boxes_on_the_ring <= 6 else 900


def _on_the_ellipse(angle: float, height: int) -> _Point:
    """The angle is in radians, clockwise from the left."""
    centre_x = WIDTH / 2
    centre_y = height / 2
    x = centre_x - (centre_x - _SIDE_MARGIN) * math.cos(angle)
    y = centre_y - (centre_y - _TOP_MARGIN) * math.sin(angle)
    return x, y


def _arrow_ends(payer: _Point, receiver: _Point) -> tuple[_Point, _Point]:
    """Clear of both boxes, and to one side, so that the flow back has a lane of its own."""
    length = math.dist(payer, receiver)
    across = (receiver[0] - payer[0]) / length
    down = (receiver[1] - payer[1]) / length
    to_the_side = _BOX_HALF_WIDTH / max(abs(across), _NEARLY_ZERO)
    to_the_top = _BOX_HALF_HEIGHT / max(abs(down), _NEARLY_ZERO)
    clearance = min(to_the_side, to_the_top) + _GAP

    def in_the_lane(centre: _Point, forward: float) -> _Point:
        x, y = centre
        return x + forward * across - _LANE * down, y + forward * down + _LANE * across

    return in_the_lane(payer, forward=clearance), in_the_lane(receiver, forward=-clearance)
