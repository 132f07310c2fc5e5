"""What all figures share: panels, labels and showing."""

import re
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_SYMBOLS = {
    r"\bSim\b": r"$S_\\mathrm{im}$",
    r"\bH_eff\b": r"$H_\\mathrm{eff}$",
    r"(?<![\w$'/])([qbchHDIML])(?![\w$'])": r"$\1$",
}


def make_panels(
    axes: Any, shape: tuple[int, int], size: tuple[float, float], **options: Any
) -> tuple[Figure, list[Axes]]:
    """Make a grid of panels, each of ``size`` inches, or check the user's own."""
    rows, columns = shape
    if axes is None:
        figsize = (columns * size[0], rows * size[1])
        options.setdefault("layout", "constrained")
        _, axes = plt.subplots(*shape, figsize=figsize, **options)
    panels = list(np.ravel(axes))
    if len(panels) != rows * columns or not all(isinstance(a, Axes) for a in panels):
        raise ValueError(
            f"axes must be {rows * columns} matplotlib Axes, got {axes!r}."
        )
    figure = panels[0].figure
    return getattr(figure, "figure", figure), panels


def wrap_panels(
    axes: Any, count: int, size: tuple[float, float], most: int = 4, **options: Any
) -> tuple[Figure, list[Axes]]:
    """Make so many panels, in rows of at most ``most``."""
    if axes is not None or count <= most:
        return make_panels(axes, (1, count), size, **options)
    fig, panels = make_panels(None, (-(-count // most), most), size, **options)
    for spare in panels[count:]:
        spare.remove()
    return fig, panels[:count]


def tidy(ax: Axes) -> None:
    """Take the box off a panel."""
    ax.spines[["top", "right"]].set_visible(False)


def finish(fig: Figure, show: bool) -> Figure:
    """Show a figure if asked, and if there is a screen to show it on."""
    if show and plt.get_backend().lower() not in ("agg", "pdf", "ps", "svg", "cairo"):
        plt.show()
    return fig


def literal(text: Any) -> str:
    """Keep matplotlib from reading users' text as mathematics."""
    return re.sub(r"[\t\r]", " ", str(text)).replace("$", r"\$")


def typeset(label: str) -> str:
    """Set the symbols in an output's label as a paper would."""
    label = literal(label)
    for plain, typeset_form in _SYMBOLS.items():
        label = re.sub(plain, typeset_form, label)
    return label


def choose_outputs(result: Any, outputs: str | list[str] | None) -> list[str]:
    """Read the ``outputs`` argument of a plot."""
    if outputs is None:
        outputs = result._main_outputs()
    names = [outputs] if isinstance(outputs, str) else list(outputs)
    if not names:
        raise ValueError(f"outputs is empty. Choose from {result.outputs}.")
    for name in names:
        result._record_of(name)
    return names


def choose_types(result: Any, ch_type: str | None) -> list[str]:
    """Read the ``ch_type`` argument of a plot, where None means all types."""
    return list(result._by_type()) if ch_type is None else [result._one_type(ch_type)]
