"""Making and saving figures."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._base.arguments import one_of
from .._files.output import PathLike, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def figure_format(path: PathLike) -> str:
    formats = ("png", "pdf", "svg", "jpg", "jpeg", "eps", "tif", "tiff", "webp")
    return one_of(Path(path).suffix.lower().lstrip("."), "picture format", formats)


def new_figure(
    size: tuple[float, float], interactive: bool, layout: Any = "constrained"
) -> "Figure":
    """A figure for a file stays out of pyplot, which would keep it alive."""
    if interactive:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout=layout)
    from matplotlib.figure import Figure

    return Figure(figsize=size, layout=layout)


def save_figure(figure: "Figure", path: PathLike) -> None:
    picture_format = figure_format(path)
    with replacing(path) as scratch:
        figure.savefig(scratch, format=picture_format, dpi=110)
