"""A figure that a notebook shows once."""

from typing import Any

from matplotlib import get_backend, pyplot
from matplotlib.figure import Figure


class ShownOnce(Figure):
    def _repr_mimebundle_(self, **_: Any) -> None:
        """IPython calls this on a cell's value. The inline backend would show it again, if open."""
        if "inline" in get_backend():
            pyplot.close(self)
