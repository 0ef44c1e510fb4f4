"""Bytes to text: byte-order marks, UTF-16 without one, and legacy code pages."""

import codecs
import re
from typing import NamedTuple

from failfit.datasets.translating import translations, words_of
from failfit.models.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("cp1252", "cp850", "mac_roman")
_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp932", "gb18030", "cp950", "cp949", "cp1255", "cp1256", "cp1252")
_LIKELY = frozenset("äöüÄÖÜßéèàçñáíóúåøæ°µ€–’\u00a0")
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_SAMPLE, _MOST_WORDS = 2**16, 50


class Text(NamedTuple):
    """Text as UTF-8, which takes the least memory, with the encoding that it came in."""

    utf8: bytes
    encoding: str
    notes: tuple[str, ...] = ()


def decode(data: bytes, encoding: str | None) -> Text:
    """The text in a file. A byte-order mark outranks `encoding`."""
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _wide(data)
    declared = declared or _in_declaration(data)
    notes: tuple[str, ...] = ()
    try:
        text, encoding = data.decode(declared or "utf-8"), declared or "utf-8"
    except UnicodeError as error:
        if declared and not data.startswith(codecs.BOM_UTF8):
            detail = f"The file is not valid {declared} text. Save it again as UTF-8, or set `encoding`."
            raise InputError(detail, option="encoding") from None
        text, encoding = _undeclared(data, getattr(error, "start", 0))
        notes = (f"The file is not plain UTF-8 and was read as {encoding}. If letters look wrong, set `encoding`.",)
    head = text[:_SAMPLE].rstrip("\x00")
    if len(_BINARY.findall(head)) * 20 > len(head):
        raise InputError(
            "The file is neither text nor a format that failfit reads. Save it as CSV, xlsx, xls, ods, JSON or Parquet."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\x00", " ")  # fixed-width exports pad with NUL
    if text.startswith("```"):  # copied with its Markdown fence; the lines stay, so that rows keep their numbers
        text = re.sub(r"(?m)^```\w*", "", text)
    return Text(text.encode(errors="replace"), encoding, notes)


def _in_declaration(data: bytes) -> str | None:
    """The code page that XML names. Files that claim UTF-8 or UTF-16 are often neither, so those are detected."""
    found = re.match(
        rb"""\s*<\?xml[^>]{0,60}encoding=["']((?:iso|windows|cp|koi|shift|euc|gb|big)[\w-]{1,15})""", data, re.I
    )
    try:
        return codecs.lookup(found[1].decode()).name if found else None
    except LookupError:
        return None


def _undeclared(data: bytes, first_fault: int) -> tuple[str, str]:
    sample = data[max(0, first_fault - _SAMPLE // 2) :][:_SAMPLE]
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall("[\xa0-\u024f\u2010-\u20ac\ufeff]", as_utf8)) >= as_utf8.count("\ufffd"):  # two files joined
        escaped = data.decode(errors="surrogateescape")
        strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
        return escaped.translate(strays), "utf-8 with some cp1252"
    encoding = _code_page(sample)
    return data.decode(encoding, errors="replace"), encoding


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark: in a table of numbers, nearly every second byte is zero."""
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) * 4 > len(head) and min(even, odd) * 10 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _known_letters(words: list[bytes], page: str) -> int:
    """How much of a text reads as the words of headers, in this code page."""
    texts = (word.decode(page, errors="replace") for word in words)
    return sum(len(text) for text in texts if text[1:] and "\ufffd" not in text and translations(words_of(text)))


def _code_page(sample: bytes) -> str:
    words = [word for word in re.findall(rb"[@-\xff]+", sample) if not word.isascii()]
    letters = b"".join(words).translate(None, bytes(range(128)))
    # Western text has an accent here and there, too few for statistics; other scripts fill whole words.
    if len(letters) > 3 and 2 * len(letters) > sum(map(len, words)):
        known = {page: _known_letters(words[:_MOST_WORDS], page) for page in _OTHER_SCRIPTS}
        if max(known.values()) > 1:
            return max(known, key=known.__getitem__)
        from charset_normalizer import from_bytes

        if best := from_bytes(b" ".join(words), cp_isolation=list(_OTHER_SCRIPTS)).best():
            return best.encoding
    return max(_WESTERN, key=lambda page: sum(letter in _LIKELY for letter in letters.decode(page, errors="replace")))
