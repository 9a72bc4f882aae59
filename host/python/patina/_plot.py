"""A report's figure, drawn again with matplotlib."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "dashes": {"linestyle": "--"},
    "symbols": {"linestyle": "", "marker": "o", "markersize": 4},
    "joined_symbols": {"marker": "o", "markersize": 4},
    "thread": {"linewidth": 0.6, "alpha": 0.6},
    "cloud": {"linestyle": "", "marker": ".", "markersize": 3},
    "band": {"linestyle": ""},
}


def _plain(text: str) -> str:
    """A name is not mathematics, and the legend skips one that begins with an underscore."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def draw(figure: dict[str, Any], ax: "Axes") -> None:
    ax.set_title(_plain(figure["title"]))
    if figure["bars"]:
        labels, sizes = zip(*reversed(figure["bars"]), strict=True)
        ax.barh(range(len(sizes)), sizes, tick_label=[_plain(label) for label in labels])
        return
    named = {""}
    for series in figure["series"]:
        if not series["points"]:
            continue
        x, y, lower, upper = np.array(series["points"], dtype=np.float64).T
        colour, name = f"C{series['colour'] % 10}", series["name"]
        label = None if name in named else _plain(name)
        named.add(name)
        is_band = series["mark"] == "band"
        ax.plot(x, y, color=colour, label=None if is_band else label, **_STYLES[series["mark"]])
        if series["mark"] == "symbols":
            ax.vlines(x, lower, upper, color=colour)
        elif not np.isnan(lower).all():
            label = label if is_band else None
            ax.fill_between(x, lower, upper, color=colour, alpha=0.2, linewidth=0, label=label)
    for label, place in figure["milestones"]:
        ax.axvline(place, color="grey", linestyle=":", label=_plain(label))
    ax.set_xlabel(_plain(figure["x"]["label"]))
    ax.set_ylabel(_plain(figure["y"]["label"]))
    ax.set_xscale("log" if figure["x"]["is_logarithmic"] else "linear")
    ax.set_yscale("log" if figure["y"]["is_logarithmic"] else "linear")
    if ax.get_legend_handles_labels()[0]:
        ax.legend()
