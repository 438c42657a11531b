"""Defines a figure that keeps its style. This imports Matplotlib, so import it only to draw."""

from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from majorca.views.figures import encode, style

# The settings that describe a file, and leave alone what is drawn in it.
_FILE_SETTINGS = r"^(savefig\.(dpi|format|bbox|pad_inches|transparent)|(pdf|ps|svg)\.fonttype)$"


class StyledFigure(Figure):
    """Matplotlib makes ticks and picks fonts as it draws, which may be long after we return."""

    def draw(self, renderer: Any) -> None:
        with _style_for_users_file():
            super().draw(renderer)

    def get_tightbbox(self, *arguments: Any, **options: Any) -> Any:
        with _style_for_users_file():
            return super().get_tightbbox(*arguments, **options)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with _style_for_users_file():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """A notebook knows how to show a plain figure only once pyplot has drawn one."""
        return encode(self)


def new_figure(width: float, height: float) -> Any:
    return FigureCanvasAgg(StyledFigure((width, height), dpi=100, layout="constrained")).figure


def _style_for_users_file() -> Any:
    return style(matplotlib.rcParams.find_all(_FILE_SETTINGS))
