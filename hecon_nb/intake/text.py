"""Bytes to text, whichever way they were saved."""

import codecs
import re
import unicodedata

from hecon_nb.errors import InputError, quoted

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What another code page looks like when read as Western European: signs inside words, or words of accents alone.
_GARBLED = re.compile(r"\ufffd|[^\W\d][†›‹‘¾¿¹³¯ˆ‡ƒ„Œ¥£][a-z]|[†›¿¯][a-z]{2}|[À-ÿ]{4}")
_WESTERN = re.compile(r"[\x00-\x7f\xa0æøåÆØÅäöüÄÖÜßéèÉ£]*")
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f\u200b\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]")


def encoding_of(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:4096]
    if start.count(0) * 5 > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(content[:200_000])
    return "utf-8"


def _code_page(content: bytes) -> str:
    # Detectors guess wildly at short files, so they are asked only when the usual code page fails.
    if not _GARBLED.search(content.decode("cp1252", "replace")):
        return "cp1252"
    for encoding in ("cp850", "mac_roman"):
        if _WESTERN.fullmatch(content.decode(encoding)):
            return encoding
    from charset_normalizer import from_bytes

    best = from_bytes(content, cp_isolation=[*(f"cp{n}" for n in range(1250, 1259)), "cp932", "cp949", "gbk"]).best()
    return best.encoding if best else "cp1252"


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the encoding that it was read with."""
    encoding = encoding or encoding_of(content)
    try:
        text = content.decode(encoding).removeprefix("\ufeff").rstrip("\x1a")
    except (ValueError, LookupError):
        raise InputError(f"it cannot be read as {quoted(encoding)}. Save it as UTF-8, or set `encoding`.") from None
    if "\x00" in text:
        raise InputError("it is not a text file. Save it as CSV, or as an Excel workbook.")
    return text, encoding


def printable(text: str) -> str:
    """The text without the control characters that documents cannot hold."""
    return _CONTROLS.sub("", text.replace("\x0b", "\n").replace("\x0c", "\n"))


def tidy(text: str) -> str:
    """A name on one line, in the form in which two spellings of it compare equal."""
    return unicodedata.normalize("NFC", " ".join(printable(text).split()))
