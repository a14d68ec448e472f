"""How a file is to be read, where its content does not say."""

import codecs
from dataclasses import dataclass

FORMATS = ("edgelist", "csv", "tsv", "adjlist", "digraph6", "graphml", "gml", "json")
THIRD_COLUMNS = ("weight", "element")
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}


@dataclass(frozen=True)
class Settings:
    format: str | None = None
    header: bool | None = None
    third_column: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    dual: bool = False

    def __post_init__(self) -> None:
        for name, known in (("format", FORMATS), ("third_column", THIRD_COLUMNS)):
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
