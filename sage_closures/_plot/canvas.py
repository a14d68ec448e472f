"""The matplotlib figure that a picture is drawn on. matplotlib is imported only when one is."""

import importlib
import io
import os
from functools import cache
from pathlib import Path
from typing import Any

from .._support.features import sage_is_imported
from .._support.progress import in_jupyter
from .paint import paint, paint_at_any_size, warn_of_stand_ins
from .picture import INCHES_PER_UNIT, Picture
from .tikz import tikz

_FORMATS = ("png", "svg", "pdf", "tex")


def format_of(path: "str | os.PathLike[str]") -> str:
    if (ending := Path(path).suffix[1:].lower()) not in _FORMATS:
        raise ValueError(
            f"cannot tell the format of {os.fspath(path)!r}; end it in .png, .svg, .pdf or .tex"
        )
    return ending


def figure_of(picture: Picture, description: str, dpi: float | None) -> Any:
    lengths = picture.width, picture.top - picture.bottom
    inches = tuple(round(length * INCHES_PER_UNIT * picture.scale, 9) for length in lengths)
    figure = (_sage_class() if sage_is_imported() else _plain_class())(figsize=inches, dpi=dpi)
    figure.description, figure.given_dpi = description, dpi
    figure._hold(picture)
    return figure


@cache
def _plain_class() -> Any:
    from matplotlib.figure import Figure

    class HasseFigure(Figure):
        """A matplotlib figure that shows itself in Jupyter."""

        description = "Hasse diagram"
        picture: Picture
        given_dpi: float | None = None

        def _hold(self, picture: Picture) -> None:
            self.picture, axes = picture, self.add_axes((0, 0, 1, 1))
            axes.set(xlim=(0, picture.width), ylim=(picture.bottom, picture.top))
            axes.set_axis_off()
            paint(axes, picture)(picture.scale)

        def save(self, path: "str | os.PathLike[str]", dpi: float | None = None) -> None:
            """Write a PNG, SVG, PDF or TikZ file, as the name's ending says."""
            # Drawn first, so that a failure cannot damage a file that is already there.
            dots = float(dpi or self.given_dpi or 150)
            Path(path).write_bytes(self._render(format_of(path), dots))

        def show(self, warn: bool = True) -> None:
            """Show it inline in Jupyter, and elsewhere in the system's image viewer."""
            if in_jupyter():
                importlib.import_module("IPython.display").display(self)
            else:
                importlib.import_module("PIL.Image").open(io.BytesIO(self._repr_png_())).show()

        def _render(self, format: str, dpi: float) -> bytes:
            if format == "tex":
                return tikz(self.picture).encode()
            warn_of_stand_ins(self.picture)
            data = io.BytesIO()
            self.savefig(data, format=format, dpi=dpi, facecolor="white")
            return data.getvalue()

        def _repr_png_(self) -> bytes:
            return self._render("png", self.given_dpi or 100)

        def __repr__(self) -> str:
            return f"<{self.description}; .save(path) writes it to a file>"

        __str__ = __repr__

    HasseFigure.__qualname__ = "HasseFigure"
    return HasseFigure


@cache
def _primitive_class() -> Any:
    from sage.plot.primitive import GraphicPrimitive

    class HassePrimitive(GraphicPrimitive):  # type: ignore[misc]
        """The picture, as a part of Sage's own graphics."""

        def __init__(self, picture: Picture) -> None:
            super().__init__({})
            self._picture = picture

        def get_minmax_data(self) -> dict[str, float]:
            own = self._picture
            return {"xmin": 0, "xmax": own.width, "ymin": own.bottom, "ymax": own.top}

        def _render_on_subplot(self, axes: Any) -> None:
            paint_at_any_size(axes, self._picture)

    HassePrimitive.__qualname__ = "HassePrimitive"
    return HassePrimitive


@cache
def _sage_class() -> Any:
    from sage.repl.rich_output import get_display_manager
    from sage.structure.sage_object import SageObject

    try:
        from sage.plot.graphics import Graphics
    except ImportError:  # a part of passagemath that need not be installed
        Graphics = SageObject

    class SageHasseFigure(_plain_class(), Graphics):  # type: ignore[misc]
        """Sage's ``show``, ``plot`` and ``graphics_array`` take only its own objects."""

        __hash__ = object.__hash__
        _repr_svg_ = None

        def __new__(cls, *_: Any, **__: Any) -> Any:
            """Else ``copy`` would ask the wrong one of Sage's compiled bases."""
            base: Any = cls.__base__
            return base.__new__(cls)

        def __bool__(self) -> bool:
            """matplotlib asks this before there are any graphics, whose length would decide."""
            return True

        def _hold(self, picture: Picture) -> None:
            super()._hold(picture)
            if Graphics is not SageObject:
                Graphics.__init__(self)
                self._set_extra_kwds({"axes": False, "aspect_ratio": 1})
                self.add_primitive(_primitive_class()(picture))

        def _latex_(self) -> str:
            return tikz(self.picture)

        def show(self, warn: bool = True) -> None:
            """Show it as Sage shows its own plots."""
            manager = get_display_manager()
            if manager.types.OutputImagePng in manager.supported_output():
                manager.display_immediately(self)
            else:
                super().show()

        def _rich_repr_(self, display_manager: Any, **_: Any) -> Any:
            png = display_manager.types.OutputImagePng
            is_shown = display_manager.preferences.graphics != "disable"
            if is_shown and png in display_manager.supported_output():
                return png(self._repr_png_())
            return display_manager.types.OutputPlainText(repr(self))

    SageHasseFigure.__qualname__ = "SageHasseFigure"
    return SageHasseFigure


def __getattr__(name: str) -> Any:
    """Lets pickle find the classes."""
    makers = {"HasseFigure": _plain_class, "SageHasseFigure": _sage_class}
    if maker := (makers | {"HassePrimitive": _primitive_class}).get(name):
        return maker()
    raise AttributeError(name)
