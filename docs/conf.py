"""The manual's build: ``sphinx-build -W docs docs/_build``."""

from typing import Any, ClassVar

from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers.python import PythonLexer
from pygments.token import Generic, Text

import sage_closures

project = html_title = "sage-closures"
release = sage_closures.__version__
extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx.ext.viewcode",
]
html_theme = "furo"
html_show_copyright = False
exclude_patterns = ["_build"]
highlight_language = "sage"
autosummary_generate = False
autodoc_typehints = "none"
autodoc_member_order = "bysource"
add_module_names = False


class _SageLexer(RegexLexer):
    """What follows Sage's prompt is Python, and all other lines are plain."""

    tokens: ClassVar = {
        "root": [
            (r"(sage: |\.\.\.\.: )(.*\n)", bygroups(Generic.Prompt, using(PythonLexer))),
            (r".*\n", Text),
        ]
    }


def _without_private_arguments(_app: Any, what: str, *details: Any) -> Any:
    """Users get these classes from functions, and never call them."""
    return ("", None) if what == "class" and details[-2] else None


def setup(app: Any) -> None:
    app.add_lexer("sage", _SageLexer)
    app.connect("autodoc-process-signature", _without_private_arguments)
