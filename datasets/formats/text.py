"""Bytes to text: byte-order marks, UTF-16 without one, and legacy code pages."""

import codecs
import re
from typing import NamedTuple

from failfit.models.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("cp1252", "cp850", "mac_roman")
_LIKELY = frozenset("äöüÄÖÜßéèàçñáíóúåøæ°µ€–’\u00a0")
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_SAMPLE = 2**16


class Text(NamedTuple):
    """Text as UTF-8, which takes the least memory, with the encoding that it came in."""

    utf8: bytes
    encoding: str
    notes: tuple[str, ...] = ()


def decode(data: bytes, encoding: str | None) -> Text:
    """The text in a file. A byte-order mark outranks `encoding`."""
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _wide(data)
    notes: tuple[str, ...] = ()
    try:
        text, encoding = data.decode(declared or "utf-8"), declared or "utf-8"
    except UnicodeError as error:
        if declared:
            detail = f"The file is not valid {declared} text. Save it again as UTF-8, or set `encoding`."
            raise InputError(detail, option="encoding") from None
        encoding = _code_page(data[max(0, getattr(error, "start", 0) - 200) :][:_SAMPLE])
        text = data.decode(encoding, errors="replace")
        notes = (f"The file is not UTF-8 and was read as {encoding}. If letters look wrong, set `encoding`.",)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if _BINARY.search(text, 0, _SAMPLE) or "\x00" in text:
        raise InputError(
            "The file is neither text nor a format that failfit reads. Save it as CSV, xlsx, xls, ods, JSON or Parquet."
        )
    return Text(text.encode(errors="replace"), encoding, notes)


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark: in a table of numbers, nearly every second byte is zero."""
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) * 4 > len(head) and min(even, odd) * 10 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(sample: bytes) -> str:
    runs = re.findall(rb"[\x80-\xff]+", sample)
    # Western text has an accent here and there, too few for statistics; other scripts fill whole words.
    if sum(map(len, runs)) > 2.5 * len(runs):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample[: sample.rfind(b"\n") + 1] or sample, cp_exclusion=["utf_16", "utf_32"]).best():
            return best.encoding
    letters = b"".join(runs)
    return max(_WESTERN, key=lambda page: sum(letter in _LIKELY for letter in letters.decode(page, errors="replace")))
