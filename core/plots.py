"""The one look of all plots. Matplotlib loads on first use, and no global state is touched."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import InputError
from .files import StrPath, check_output, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#555555")
"""Okabe and Ito's colours, which colour-blind readers can tell apart."""

FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (7.0, 4.0), **layout: Any
) -> tuple["Figure", Any]:
    """Return a figure and its axes, as `pyplot.subplots` gives them."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, dpi=110, layout="constrained")
    axes = figure.subplots(rows, columns, **layout)
    for panel in figure.axes:
        panel.set_prop_cycle(color=PALETTE)
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def literal(text: object) -> str:
    """Return a user's text as a label, so that dollar signs do not start a formula."""
    return str(text).replace("$", r"\$")


def check_plot_path(path: StrPath, inputs: tuple[StrPath, ...] = ()) -> None:
    if Path(path).suffix.lower() not in FORMATS:
        raise InputError(f"{path}: a plot's name must end in one of {', '.join(FORMATS)}")
    check_output(path, inputs)


def save_figure(figure: "Figure", path: StrPath) -> None:
    check_plot_path(path)
    with replacing(path) as scratch:
        figure.savefig(scratch)
