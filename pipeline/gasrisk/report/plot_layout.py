"""A figure's margins and legend, from the widths of its letters.

Matplotlib's layout engines draw a figure several times over to find the same margins.
"""

import math
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font, LoadFlags
from matplotlib.transforms import offset_copy

from gasrisk.report.text import printable, shortened

WIDTH_IN = 4.8
FONT_PT = 10.5
_WIDTH_PT = 72 * WIDTH_IN
_LINE_PT = 1.25 * FONT_PT
_TICK_PT = 8  # a tick and the gap to its label
_EDGE_PT = 3.0
_KEY_PT = 4 * FONT_PT  # a legend's sample, and the gaps on both sides of its text


def lay_out(figure: Figure, axes: Axes) -> None:
    """Place the axes. The figure grows downwards by the height of its legend."""
    height = 72 * figure.get_figheight()
    legend = _add_legend(figure, axes)
    if len(figure.axes) > 1:  # a colour bar or a second scale
        figure.set_figheight((height + legend) / 72)
        _share_room(figure, axes, legend, height)
        return
    left = right = bottom = top = _EDGE_PT
    if axes.axison:
        left += _TICK_PT + max(map(text_width, _labels(axes.yaxis)), default=0)
        last = _labels(axes.xaxis)[-1:]
        right += max(6, text_width(last[0]) / 2 if last else 0)
        ticks = _TICK_PT + _tick_depth(axes, _WIDTH_PT - left - right)
        bottom += ticks + _place_x_label(axes, _WIDTH_PT - left, ticks)
        top += FONT_PT / 2 + _place_y_label(axes)
    top += _LINE_PT * 1.5 * bool(axes.get_title())
    total = max(height, top + bottom + 40) + legend
    figure.set_figheight(total / 72)
    bottom += legend
    axes.set_position(
        (
            left / _WIDTH_PT,
            bottom / total,
            1 - (left + right) / _WIDTH_PT,
            1 - (bottom + top) / total,
        )
    )


def _share_room(figure: Figure, axes: Axes, legend: float, height: float) -> None:
    """Shrink all the axes alike until their measured labels fit."""
    for each in figure.axes:
        each.set_xlabel(_wrapped(each.get_xlabel(), _WIDTH_PT * 0.8))
        each.set_ylabel(_wrapped(each.get_ylabel(), height * 0.8))
    floor = legend / (height + legend)
    for _ in range(2):
        boxes = [box for each in figure.axes if (box := each.get_tightbbox())]
        used = axes.bbox.union(boxes).transformed(figure.transFigure.inverted())
        across, up = 0.98 / used.width, (0.98 - floor) / used.height
        for each in figure.axes:
            x, y, wide, high = each.get_position(original=True).bounds
            x, y = 0.01 + (x - used.x0) * across, 0.01 + floor + (y - used.y0) * up
            each.set_position((x, y, wide * across, high * up))


def _labels(axis: Axis) -> list[str]:
    return axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))


def _tick_depth(axes: Axes, room: float) -> float:
    """The height of the x ticks' labels, which are slanted where they would collide."""
    labels = _labels(axes.xaxis)
    if not any(labels):
        return 0
    widest = max(map(text_width, labels))
    angle = axes.xaxis.get_major_ticks()[0].label1.get_rotation()
    if not angle and widest * len(labels) > room * 1.15:
        angle = 45 if widest < 45 else 90
        axes.tick_params(axis="x", labelrotation=angle)
    lines = max(label.count("\n") + 1 for label in labels)
    slant = math.radians(angle)
    return abs(widest * math.sin(slant)) + abs(lines * _LINE_PT * math.cos(slant))


def _place_x_label(axes: Axes, room: float, ticks: float) -> float:
    label = _wrapped(axes.get_xlabel(), room - 10)
    axes.set_xlabel(label)
    below = offset_copy(axes.transAxes, axes.get_figure(root=True), y=-ticks - 3, units="points")
    axes.xaxis.set_label_coords(0.5, 0, below)
    return _height(label) + 3


def _place_y_label(axes: Axes) -> float:
    """Level, above the axis: easier to read than on its side, and it leaves the width free."""
    label = _wrapped(axes.get_ylabel(), _WIDTH_PT - 2 * _EDGE_PT)
    figure = axes.get_figure(root=True)
    assert figure is not None
    axes.set_ylabel(label, rotation=0, ha="left", va="top", multialignment="left")
    corner = offset_copy(figure.transFigure, figure, x=_EDGE_PT, y=-_EDGE_PT, units="points")
    axes.yaxis.set_label_coords(0, 1, corner)
    return _height(label) + 3


def _add_legend(figure: Figure, axes: Axes) -> float:
    """Set the legend under the axes, where it hides no data, and give its height."""
    handles: list[Any] = []
    labels: list[str] = []
    for each in figure.axes:
        found = each.get_legend_handles_labels()
        if own := each.get_legend():
            if own.get_title().get_text():
                continue
            found = (own.legend_handles, [text.get_text() for text in own.get_texts()])  # type: ignore[assignment]
            own.remove()
        handles, labels = handles + found[0], labels + found[1]
    if not labels:
        return 0
    labels = [_wrapped(shortened(printable(text), 90), _WIDTH_PT - _KEY_PT) for text in labels]
    for count in range(min(len(labels), 4), 0, -1):
        count = math.ceil(len(labels) / math.ceil(len(labels) / count))  # no more than needed
        rows, longer = divmod(len(labels), count)
        edges = [i * rows + min(i, longer) for i in range(count + 1)]
        columns = [labels[edges[i] : edges[i + 1]] for i in range(count)]
        if sum(max(map(text_width, column)) + _KEY_PT for column in columns) <= _WIDTH_PT:
            break
    spacing = {"borderpad": 0, "borderaxespad": 0.3, "columnspacing": 1.1, "labelspacing": 0.3}
    figure.legend(handles, labels, loc="lower left", ncols=count, handletextpad=0.5, **spacing)
    return 8 + max(sum(_height(text) + 1.5 for text in column) for column in columns)


def _wrapped(text: str, room: float) -> str:
    lines = []
    for paragraph in printable(text).split("\n"):
        lines.append("")
        for word in paragraph.split(" "):
            if lines[-1] and text_width(f"{lines[-1]} {word}") > room:
                lines.append("")
            lines[-1] += f" {word}" if lines[-1] else word
    return "\n".join(lines)


def _height(text: str) -> float:
    return _LINE_PT * (text.count("\n") + 1) if text else 0


def text_width(text: str) -> float:
    """In points."""
    return max(sum(map(_letter_width, line)) for line in text.split("\n"))


@cache
def _letter_width(letter: str) -> float:
    """In DejaVu Sans, which is wider than the fonts that a browser puts in its place."""
    if not _font().get_char_index(ord(letter)):
        return FONT_PT
    return _font().load_char(ord(letter), LoadFlags.NO_HINTING).linearHoriAdvance / 65536


@cache
def _font() -> FT2Font:
    font = FT2Font(str(Path(mpl.get_data_path(), "fonts/ttf/DejaVuSans.ttf")))
    font.set_size(FONT_PT, 72)
    return font
