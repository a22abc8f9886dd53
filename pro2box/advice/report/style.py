"""What all figures share. Colours are Okabe and Ito's, which readers with any colour vision can tell apart."""

import io
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

BLUE, INK, GREY, VERMILION, GRID = "#0072B2", "#1a1a1a", "#6b6b6b", "#D55E00", "#e6e6e6"
LINE_COLOURS = (BLUE, "#E69F00", "#009E73", "#CC79A7", "#56B4E9", VERMILION)
WIDTH = 9.0  # inches
ROUND_STEPS = [1, 2, 2.5, 5, 10]
_ONE_AT_A_TIME = threading.Lock()  # all threads share Matplotlib's settings
_STYLE = {
    "font.size": 9,
    "text.parse_math": False,  # labels come from users, and stay text
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # spares a search for the place
    "legend.frameon": False,
    "svg.hashsalt": "pro2box",
    "svg.fonttype": "none",  # the browser sets the text, in any script that it knows
    "pdf.fonttype": 3,  # the other type is slow, and cannot hold most Chinese and Japanese fonts
}


@contextmanager
def _house_style(fonts: Iterable[str]) -> Iterator[None]:
    """The files `fonts` supply the characters that Matplotlib's own font lacks."""
    names = []
    for path in fonts:
        with suppress(OSError):  # a worker on another machine may not have it
            font_manager.fontManager.addfont(path)
            names.append(font_manager.get_font(path).family_name)
    style = _STYLE | {"font.family": ["DejaVu Sans", *names, "sans-serif"]}
    with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def fonts_for(text: str) -> tuple[list[str], set[str]]:
    """The font files that `text` needs besides the usual one, and the characters that none of them has."""

    def lacking(characters: set[str], path: str) -> set[str]:
        font = font_manager.get_font(path)
        return {char for char in characters if not font.get_char_index(ord(char))}

    missing = {char for char in text if not char.isascii() and char.isprintable() and not char.isspace()}
    missing = lacking(missing, font_manager.findfont("DejaVu Sans")) if missing else missing
    paths: list[str] = []
    # Matplotlib's own list of fonts is a cache, which misses those installed since it was made.
    for path in sorted(font_manager.findSystemFonts(), key=_plain_fonts_first) if missing else []:
        with suppress(OSError, RuntimeError, NotImplementedError):
            if missing and (left := lacking(missing, path)) != missing:
                font_manager.fontManager.addfont(path)  # fails for a font that Matplotlib cannot use
                paths.append(path)
                missing = left
    return paths, missing


def _plain_fonts_first(path: str) -> tuple[bool, str]:
    return any(
        word in path.lower() for word in ("bold", "italic", "serif", "light", "thin", "lastresort")
    ), path


def rendered(
    draw: Callable[[], Figure], stock: str, kinds: Iterable[str], fonts: Iterable[str]
) -> dict[str, bytes]:
    """A figure's file of each kind. `stock` stands in its corner, since a saved figure has no caption."""
    with _ONE_AT_A_TIME, _house_style(fonts):
        figure = draw()
        figure.text(0.995, 0.05 / figure.get_figheight(), stock, ha="right", va="bottom", weight="bold")
        return {kind: _saved(figure, kind) for kind in kinds}


def _saved(figure: Figure, kind: str) -> bytes:
    """As "svg", "png" or "pdf", without a date, so that equal results give equal files."""
    stream = io.BytesIO()
    metadata = {
        "svg": {"Date": None, "Creator": None},
        "pdf": {"Creator": "pro2box", "CreationDate": None},
        "png": {"Software": "pro2box"},
    }[kind]
    # Light compression takes half the time, for files that are little larger.
    options: dict[str, Any] = (
        {"dpi": 300, "pil_kwargs": {"compress_level": 2}} if kind == "png" else {"dpi": 200}
    )
    figure.savefig(stream, format=kind, metadata=metadata, **options)
    return stream.getvalue()


def axes_at(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """In inches. Laying figures out by hand is several times faster than Matplotlib's own way."""
    across, down = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / down, width / across, height / down))


def tick_text(value: float, _: object = None) -> str:
    return f"{value:,.10g}" if abs(value) < 1e8 else f"{value:.3g}"


def plain_ticks(axes: Axes, x_is_years: bool = False) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=ROUND_STEPS))
        axis.set_major_formatter(FuncFormatter(tick_text))
    if x_is_years:
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
        axes.xaxis.set_major_formatter("{x:.0f}")
    axes.grid(color=GRID, linewidth=0.6)
    axes.set_axisbelow(True)


def shortened(label: str, most: int) -> str:
    """Also keeps a label that starts with _ from being left out of a legend."""
    return " " + (label if len(label) <= most else label[: most - 3] + "...")
