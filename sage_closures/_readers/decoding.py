"""From bytes to text: the one place that knows encodings and line ends."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain

from .._support.spelling import option
from .relation import MOST_BYTES, MOST_DIGRAPH6_ELEMENTS, Source, line_at
from .unpacking import chunks_of

_CHUNK = 1 << 16
_LONGEST_LINE = MOST_DIGRAPH6_ELEMENTS**2 // 6 + 1000
_NO_CODE_PAGE = re.compile(
    r"^utf|escape|idna|punycode|undefined|rot-13|base64|hex|uu|quopri|bz2|zlib"
)

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = [
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
]


class TextStream:
    """``head`` holds at least the first line that is no comment. The rest is read on demand."""

    def __init__(self, stream: io.BufferedIOBase, source: Source, encoding: str | None) -> None:
        self._rest, self._source = chunks_of(stream, source), source
        self._start = b""
        while len(self._start) < _CHUNK and not _has_a_line(self._start):
            chunk = next(self._rest, b"")
            if not chunk:
                break
            self._start += chunk
        self._encoding = encoding or _marked_encoding(self._start)
        self.head = self._start.decode(self._encoding or "utf-8", "replace").lstrip("\ufeff")

    def _chunks(self) -> Iterator[bytes]:
        return chain([self._start], self._rest)

    def lines(self) -> Iterator[str]:
        """Each line as soon as it arrives, in constant memory. For formats that are plain ASCII."""
        decoder = io.IncrementalNewlineDecoder(
            codecs.getincrementaldecoder(self._encoding or "utf-8")("replace"), translate=True
        )
        unfinished: list[str] = []
        number = length = 0
        for chunk in self._chunks():
            *finished, rest = decoder.decode(chunk).replace("\ufeff", "").split("\n")
            for line in finished:
                yield "".join([*unfinished, line])
                unfinished, number, length = [], number + 1, 0
            unfinished.append(rest)
            length += len(rest)
            if length > _LONGEST_LINE:
                raise self._source.error(
                    f"a line may have at most {_LONGEST_LINE:,} characters", number + 1
                )
        yield "".join([*unfinished, decoder.decode(b"", final=True)])

    def text(self) -> str:
        """All of it, with plain line ends."""
        data = bytearray()
        for chunk in self._chunks():
            data += chunk
            self._check_size(len(data))
        # Byte-order marks also turn up inside files that were joined; DOS ends a file with ^Z.
        text = self._decoded(data).replace("\r\n", "\n").replace("\r", "\n")
        text = text.replace("\ufeff", "").rstrip("\x1a")
        if "```" in text:  # pasted from Markdown
            text = re.sub(r"(?m)^```\w* *$", "", text)
        if control := re.search(r"[\x00-\x08\x0e-\x1f]", text):
            line = line_at(text, control.start())
            raise self._source.error(
                f"this is not text: it holds the character {control[0]!r}", line
            )
        # Unicode's normal form sorts each run of accents, in quadratic time.
        for run in () if text.isascii() else re.finditer(r"[^\w\x00-\xff]{200}", text):
            if all(unicodedata.category(mark)[0] == "M" for mark in run[0]):
                line = line_at(text, run.start())
                raise self._source.error("this is not text: it holds 200 accents in a row", line)
        return text

    def _check_size(self, size: int) -> None:
        if size > MOST_BYTES:
            raise self._source.error(f"the file is larger than the limit of {MOST_BYTES >> 20} MiB")

    def _decoded(self, data: bytearray) -> str:
        try:
            return data.decode(self._encoding or "utf-8")
        except UnicodeDecodeError as error:
            before = data[: error.start].decode(self._encoding or "utf-8", "replace")
            line = before.count("\n") + 1
            # Text that is UTF-8 in places would give one label two spellings.
            if self._encoding or not data.decode("utf-8", "ignore").isascii():
                raise self._source.error(
                    f"this is not valid {self._encoding or 'utf-8'}; save the file as UTF-8, or "
                    f"name its encoding with {option('encoding')}",
                    line,
                ) from None
        if b"\0" not in data:
            self._source.note(
                f"not UTF-8, so read as Windows-1252; {option('encoding')} names another", line
            )
        # Latin-1 fills the five gaps of Windows-1252, so that different labels stay different.
        table = "".join(
            bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)
        )
        return data.decode("latin-1").translate(table)


def _marked_encoding(start: bytes) -> str | None:
    for marks, encoding in _MARKS:
        if start.startswith(marks):
            return encoding
    # Separators are ASCII, so unmarked UTF-16 has zero bytes, nearly all on one side.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(start) // 8):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", start)
    try:
        name = codecs.lookup(declared[1].decode()).name if declared else ""
    except LookupError:
        return None
    # A declaration that can be read as ASCII cannot be in UTF-16, whatever it says.
    return name if name and not _NO_CODE_PAGE.search(name) else None


def _has_a_line(start: bytes) -> bool:
    content = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    return bool(re.search(rb"(?m)^[ \t]*[^\s#%].*[\r\n]", content))
