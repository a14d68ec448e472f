"""Greek letters and mathematical signs within text, which pdflatex cannot read as they stand."""

import re
import unicodedata
from functools import cache

# The table has others for these, which need a package, or are relations and not elements.
_OWN = {"∅": r"\emptyset", "⊥": r"\bot", "∖": r"\setminus", "→": r"\to", "×": r"\times"}
_OWN |= {"⊨": r"\models", "◇": r"\diamond", "𝟘": r"\mathbf{0}", "𝟙": r"\mathbf{1}"}
_OWN |= {"¬": r"\neg", "′": "{}'"} | {
    sign: rf"\mathbf{{{own}}}" for sign, own in zip("ℕℤℚℝℂ", "NZQRC", strict=True)
}
_OWN |= {sign: f"{{}}^{digit}" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_OWN |= {sign: f"{{}}_{digit}" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")}


@cache
def mathematics_of(sign: str) -> str | None:
    """``None`` for a letter of ordinary text, and for what the table does not know."""
    from pylatexenc.latexencode import get_builtin_uni2latex_dict

    tex = "" if sign.isascii() else get_builtin_uni2latex_dict().get(ord(sign), "")
    if tex.isalpha() and unicodedata.name(sign, "").startswith("GREEK"):
        return rf"\mathrm{{{tex}}}"  # TeX has no names for those that look like Latin letters
    found = re.fullmatch(r"\\ensuremath\{(.*)\}", tex)
    return _OWN.get(sign, found[1].replace("mathscr", "mathcal") if found else None)


def with_signs_for_pdflatex(text: str) -> str:
    found = ((sign, mathematics_of(sign)) for sign in text)
    return "".join(sign if tex is None else rf"\ensuremath{{{tex}}}" for sign, tex in found)
