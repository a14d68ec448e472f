"""Write a picture as TikZ, for ``\\input`` in a document that has ``\\usepackage{tikz}``."""

from collections.abc import Iterable, Iterator

from .._support.tex import SIGNS
from .layout import Point
from .picture import ARROW, EDGE, FONT_POINTS, INCHES_PER_UNIT, INK, SHADE_OPACITY, Picture

_WORDS = {
    "\\": "backslash",
    "^": "asciicircum",
    "~": "asciitilde",
    "<": "less",
    ">": "greater",
    "|": "bar",
    "`": "asciigrave",
    "'": "quotesingle",
}
# The braces after a dash keep two of them apart. The usual fonts have no straight double quote.
_ESCAPES = SIGNS | str.maketrans(
    {sign: f"\\{sign}" for sign in "{}$&#_%"}
    | {sign: f"\\text{word}{{}}" for sign, word in _WORDS.items()}
    | {"-": "-{}", '"': "\\texttt{\\char34}", "…": "\\ldots{}"}
)
_POINTS_PER_INCH = 72.27
_ANCHORS = {"center": "center", "left": "west", "right": "east"}


def _at(point: Point) -> str:
    return f"({point[0]:.3f},{point[1]:.3f})"


def _line(points: Iterable[Point]) -> str:
    return " -- ".join(map(_at, points))


def _commands(picture: Picture) -> Iterator[str]:
    unit = INCHES_PER_UNIT * picture.scale
    fills = *(shade.colour for shade in picture.shades), *(fill for _, fill in picture.pills)
    for colour in dict.fromkeys([INK, EDGE, ARROW, *fills]):
        yield f"\\definecolor{{c{colour}}}{{HTML}}{{{colour}}}"
    corners = _at((0, picture.bottom)), _at((picture.width, picture.top))
    yield f"\\useasboundingbox {corners[0]} rectangle {corners[1]};"
    for shade in picture.shades:
        radius = shade.radius * unit
        style = f"c{shade.colour}, fill opacity={SHADE_OPACITY}, rounded corners={radius:.3f}in"
        yield f"\\filldraw[{style}] {_at(shade.low)} rectangle {_at(shade.high)};"
    yield from (f"\\draw[c{EDGE}] {_line(points)};" for points in picture.edges)
    for points in picture.arrows:
        yield f"\\draw[c{ARROW}, -stealth] {_line([*(points[:-3:2] or points[:1]), points[-1]])};"
    for ((x, y), half, radius), fill in picture.pills:
        style = f"c{INK}, fill=c{fill}"
        outline = f"{_at((x - half, y - radius))} rectangle {_at((x + half, y + radius))}"
        yield f"\\draw[{style}, rounded corners={0.99 * radius * unit:.3f}in] {outline};"
    for text in (text for text in picture.texts if text.text):
        # It is scaled, since TeX's fonts come in few sizes.
        font = f"\\fontsize{{{FONT_POINTS}}}{{{FONT_POINTS}}}\\selectfont"
        style = f"{'white' if text.is_white else f'c{INK}'}, anchor={_ANCHORS[text.side]}"
        style += f", scale={picture.scale * text.size:.3f}"
        words = text.text if text.is_tex else text.text.translate(_ESCAPES)
        yield f"\\node[{style}, font={font}] at {_at(text.at)} {{{words}}};"


def _within_the_page(drawing: str, picture: Picture) -> str:
    """With room for a caption."""
    points = _POINTS_PER_INCH * INCHES_PER_UNIT * picture.scale
    width, height = points * picture.width + 1, points * (picture.top - picture.bottom)
    fit = f"min(1, \\linewidth / {width:.0f}, 0.9 * \\textheight / {height:.0f})"
    return f"\\noindent{{\\pgfmathsetmacro\\fit{{{fit}}}\\scalebox{{\\fit}}{{%\n{drawing}}}}}"


def tikz(picture: Picture) -> str:
    unit = f"{INCHES_PER_UNIT * picture.scale:.4f}in"
    options = f"x={unit}, y={unit}, line width={picture.scale:.2f}pt, inner sep=0pt"
    body = "".join(f"  {command}\n" for command in _commands(picture))
    drawing = f"\\begin{{tikzpicture}}[{options}]\n{body}\\end{{tikzpicture}}"
    return f"{drawing if picture.has_given_size else _within_the_page(drawing, picture)}\n"
