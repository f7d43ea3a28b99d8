"""A result as a picture: how the search converged, and how full each resource is."""

from typing import TYPE_CHECKING, Any

from ...core.plots import literal, new_figure
from ..result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_BARS = 12


def convergence_plot(result: Result) -> "Figure":
    """Draw the value and the bound against time, beside the use of the tightest resources.

    Args:
        result: What `solve` returned.

    Returns:
        A Matplotlib figure, which is neither shown nor saved.
    """
    figure, (left, right) = new_figure(1, 2, (9.0, 3.4), width_ratios=(3, 2))
    _convergence(left, result)
    _use(right, result)
    return figure


def _convergence(axes: Any, result: Result) -> None:
    points = result.history + [
        last._replace(seconds=result.seconds) for last in result.history[-1:]
    ]
    seconds = [max(point.seconds, 1e-4) for point in points]
    axes.step(seconds, [float(each.value) for each in points], where="post", label="best selection")
    axes.step(seconds, [float(each.bound) for each in points], where="post", label="bound")
    if points and seconds[-1] > 20 * seconds[0]:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.set(xlabel="seconds", ylabel="value", title="Convergence")
    axes.legend(frameon=False, loc="best")


def _use(axes: Any, result: Result) -> None:
    shares = [
        (100 * max(float(use.used / use.capacity), 0) if use.capacity else 0.0, use.name)
        for use in result.resources
        if use.capacity is not None and use.capacity >= 0
    ]
    shown = sorted(shares, reverse=True)[:MOST_BARS][::-1]
    bars = axes.barh(range(len(shown)), [share for share, _ in shown], height=0.6)
    axes.bar_label(bars, fmt="{:.1f}%", padding=3, fontsize=9)
    axes.set_yticks(range(len(shown)), [literal(name[:24]) for _, name in shown])
    title = "Resources" if len(shown) == len(shares) else f"The {len(shown)} tightest resources"
    axes.set(xlim=(0, 120), xticks=range(0, 101, 25), xlabel="% of capacity used", title=title)
