"""The look shared by all figures, and their conversion to SVG."""

import io

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gasrisk.report.blocks import Plot

# Okabe and Ito's colours. Each series also has its own dash and marker, for a grey printer.
COLOURS = ("#0072b2", "#d55e00", "#000000", "#009e73", "#cc79a7", "#e69f00")
DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))
MARKERS = ("o", "s", "^", "D", "v", "P")

mpl.rcParams.update(
    {
        "svg.hashsalt": "gasrisk",
        "svg.fonttype": "none",
        "text.parse_math": False,  # a user's `$x$` stays text
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
)


def start(x_label: str, y_label: str, height: float = 3.4) -> Axes:
    """Axes with their labels, which include the units. ``height`` is in inches."""
    axes = Figure(figsize=(6.4, height), layout="constrained").add_subplot()
    axes.set(xlabel=x_label, ylabel=y_label)
    return axes


def finish(axes: Axes, caption: str) -> Plot:
    """Add the legend, if any series has a label, and draw."""
    if axes.get_legend_handles_labels()[1]:
        axes.legend(frameon=False)
    text = io.StringIO()
    figure = axes.get_figure(root=True)
    assert figure is not None
    figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return Plot(text.getvalue()[text.getvalue().index("<svg") :], caption)
