"""Write a picture as TikZ, for ``\\input`` in a document that has ``\\usepackage{tikz}``."""

from collections.abc import Iterable, Iterator

from .._support.tex import with_signs_for_pdflatex
from .layout import Point
from .picture import ARROW, EDGE, FONT_POINTS, INCHES_PER_UNIT, INK, SHADE_OPACITY, Label, Picture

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
_ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "{}$&#_%"}
    | {sign: f"\\text{word}{{}}" for sign, word in _WORDS.items()}
    | {"-": "-{}", '"': "\\texttt{\\char34}", "…": "\\ldots{}"}
)
_POINTS_PER_INCH = 72.27
# The usual text of an article, in inches, less a tenth of its height for a caption.
_PAGE = 6.5, 8.1
# A label is scaled, since TeX's fonts come in few sizes.
_FONT = f"\\fontsize{{{FONT_POINTS}}}{{{FONT_POINTS}}}\\selectfont"
_ANCHORS = {"center": "center", "left": "west", "right": "east"}


def _at(point: Point) -> str:
    return f"({point[0]:.3f},{point[1]:.3f})"


def _line(points: Iterable[Point]) -> str:
    return " -- ".join(map(_at, points))


def _words(label: Label) -> str:
    return with_signs_for_pdflatex(label.text if label.is_tex else label.text.translate(_ESCAPES))


def _measurements(picture: Picture) -> Iterator[str]:
    """Labels whose size only TeX knows shrink alike, until each fits."""
    yield "\\def\\labelfit{1}\\providecommand\\text{\\mbox}"  # Sage writes amsmath's
    for text in picture.texts:
        if text.room:
            width, height = (_POINTS_PER_INCH * INCHES_PER_UNIT * side for side in text.room)
            fit = f"min(\\labelfit, {width:.1f} / (\\wd0 + 1), {height:.1f} / (\\ht0 + \\dp0 + 1))"
            yield f"\\sbox0{{{_FONT} {_words(text.label)}}}\\pgfmathsetmacro\\labelfit{{{fit}}}"


def _commands(picture: Picture) -> Iterator[str]:
    unit = INCHES_PER_UNIT * picture.scale
    fills = (part[-1] for part in (*picture.shades, *picture.bands, *picture.pills))
    for colour in dict.fromkeys([INK, EDGE, ARROW, *fills]):
        yield f"\\definecolor{{c{colour}}}{{HTML}}{{{colour}}}"
    corners = _at((0, picture.bottom)), _at((picture.width, picture.top))
    yield f"\\useasboundingbox {corners[0]} rectangle {corners[1]};"
    for shade in picture.shades:
        radius = shade.radius * unit
        style = f"c{shade.colour}, fill opacity={SHADE_OPACITY}, rounded corners={radius:.3f}in"
        yield f"\\filldraw[{style}] {_at(shade.low)} rectangle {_at(shade.high)};"
    for points, width, colour in picture.bands:
        style = f"c{colour}, line width={width * unit:.3f}in, line cap=round, line join=round"
        yield f"\\draw[{style}] {_line(points)};"
    yield from (f"\\draw[c{EDGE}] {_line(points)};" for points in picture.edges)
    for points in picture.arrows:
        yield f"\\draw[c{ARROW}, -stealth] {_line([*(points[:-3:2] or points[:1]), points[-1]])};"
    for ((x, y), half, radius), fill in picture.pills:
        style = f"c{INK}, fill=c{fill}"
        outline = f"{_at((x - half, y - radius))} rectangle {_at((x + half, y + radius))}"
        yield f"\\draw[{style}, rounded corners={0.99 * radius * unit:.3f}in] {outline};"
    for text in (text for text in picture.texts if text.label.text):
        style = f"{'white' if text.is_white else f'c{INK}'}, anchor={_ANCHORS[text.side]}"
        style += f", scale={picture.scale * text.size:.3f}" + "*\\labelfit" * bool(text.room)
        yield f"\\node[{style}, font={_FONT}] at {_at(text.at)} {{{_words(text.label)}}};"


def _within_the_page(drawing: str, picture: Picture) -> str:
    """With room for a caption."""
    points = _POINTS_PER_INCH * INCHES_PER_UNIT * picture.scale
    width, height = points * picture.width + 1, points * (picture.top - picture.bottom)
    usual_fit = _POINTS_PER_INCH * min(_PAGE[0] / width, _PAGE[1] / height)
    if usual_fit < 1:
        picture.warn_if_illegible(usual_fit * picture.scale, " on a page")
    fit = f"min(1, \\linewidth / {width:.0f}, 0.9 * \\textheight / {height:.0f})"
    return f"\\noindent{{\\pgfmathsetmacro\\fit{{{fit}}}\\scalebox{{\\fit}}{{%\n{drawing}}}}}"


def tikz(picture: Picture) -> str:
    unit = f"{INCHES_PER_UNIT * picture.scale:.4f}in"
    options = f"x={unit}, y={unit}, line width={picture.scale:.2f}pt, inner sep=0pt"
    body = "".join(f"  {command}\n" for command in _commands(picture))
    drawing = f"\\begin{{tikzpicture}}[{options}]\n{body}\\end{{tikzpicture}}"
    if any(text.label.is_tex for text in picture.texts):
        drawing = "{" + "".join(f"{line}%\n" for line in _measurements(picture)) + drawing + "}"
    return f"{drawing if picture.has_given_size else _within_the_page(drawing, picture)}\n"
