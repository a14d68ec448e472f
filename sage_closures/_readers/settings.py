"""How a file is to be read, where its content does not say."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._support.spelling import refuse_unknown_options

EDGE_LISTS = ("edgelist", "csv", "tsv", "adjlist")
LISTS = ("lists", "pairs", "covers0", "covers1", "sets")
GRAPHS = ("digraph6", "graphml", "gml", "json")
STREAMS = ("digraph6", "mace4")
FORMATS = (*EDGE_LISTS, *LISTS, "matrix", "context", "dot", "mace4", *GRAPHS)
THIRD_COLUMNS = ("weight", "element")
ARROWS = ("up", "down")
NAMES = ("ids", "labels")
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}


@dataclass(frozen=True)
class Settings:
    format: str | None = None
    header: bool | None = None
    third_column: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    dual: bool = False
    arrows: str | None = None
    names: str | None = None

    @classmethod
    def checked(cls, format: str | None, options: Mapping[str, Any]) -> "Settings":
        refuse_unknown_options(options, cls)
        return cls(format, **options)

    def __post_init__(self) -> None:
        choices = {
            "format": FORMATS,
            "third_column": THIRD_COLUMNS,
            "arrows": ARROWS,
            "names": NAMES,
        }
        for name, known in choices.items():
            if getattr(self, name) not in (None, *known):
                raise ValueError(
                    f"unknown {name} {getattr(self, name)!r}; use one of {', '.join(known)}"
                )
        if self.delimiter not in (None, *DELIMITERS, *DELIMITERS.values()):
            raise ValueError(
                f"unknown delimiter {self.delimiter!r}; use one of {', '.join(DELIMITERS)}"
            )
        try:
            b" ".decode(self.encoding or "utf-8", "ignore")
            codecs.getincrementaldecoder(self.encoding or "utf-8")
        except LookupError:
            raise ValueError(
                f"unknown encoding {self.encoding!r}; use a name such as utf-8 or cp1252"
            ) from None

    @property
    def separator(self) -> str | None:
        """The character that ``delimiter`` names."""
        return DELIMITERS.get(self.delimiter or "", self.delimiter)
