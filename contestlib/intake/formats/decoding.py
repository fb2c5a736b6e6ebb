"""Bytes to text. General detectors fail on a Cyrillic header of a few words, so the choice is made here."""

import codecs
import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1251", "koi8-r", "cp866", "cp1252")
_COMMON = "оеаинтсрвлкм"
_LOOK_ALIKES = set("АВЕКМНОРСТУХ")
_PLAIN = dict.fromkeys("\xa0\u2002\u2003\u2007\u2009\u202f\u3000", " ") | dict.fromkeys(
    "\x1a\0\xad\u200b\u200e\u200f\ufeff", ""
)
_HEADER_BYTES = 2000
_PIECE = re.compile(rb"[0-9A-Za-z\x80-\xff]+")


def decode(data: bytes) -> tuple[str, str]:
    """The text with plain spaces and line ends, and the code page if one had to be guessed."""
    # Most logs are plain ASCII below the header, and that part is far quicker to tidy on its own.
    cut = data.find(b"\n", _HEADER_BYTES) + 1
    if not cut or not data[cut:].isascii() or _wide_encoding(data):
        cut = len(data)
    text, guessed = decode_verbatim(data[:cut])
    return plain(text) + plain(data[cut:].decode("ascii")), guessed


def plain(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\n", "\n")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    for odd, usual in _PLAIN.items():
        if odd in text:
            text = text.replace(odd, usual)
    return (
        text if text.isascii() else unicodedata.normalize("NFC", text)
    )  # a Mac may write ё as е and two dots


def decode_verbatim(data: bytes) -> tuple[str, str]:
    if wide := _wide_encoding(data):
        return data.decode(wide, "replace"), ""
    data = data.removeprefix(codecs.BOM_UTF8)
    with suppress(UnicodeDecodeError):
        return data.decode(), ""
    lines = data.splitlines(keepends=True)
    # A header pasted from another editor may differ from the rest, so UTF-8 lines stay UTF-8.
    foreign = {line for line in lines if not line.isascii() and not _is_utf8(line)}
    page = _code_page(b"".join(sorted(foreign))[:_HEADER_BYTES])
    text = "".join(line.decode(page if line in foreign else "utf-8", "replace") for line in lines)
    return text, page if foreign else ""


def _code_page(sample: bytes) -> str:
    # Plain marks and spaces part words in every code page, and words recur from log to log.
    pieces = [_by_page(each) for each in _PIECE.findall(sample) if not each.isascii()]
    sums = [sum(each[at] for each in pieces) for at in range(len(_CODE_PAGES))]
    return _CODE_PAGES[sums.index(max(sums))]


@lru_cache(maxsize=4096)
def _by_page(piece: bytes) -> tuple[float, ...]:
    return tuple(_likelihood(piece.decode(page, "replace")) for page in _CODE_PAGES)


def _is_utf8(data: bytes) -> bool:
    """Whether it is UTF-8, but for a stray byte."""
    text = data.decode("utf-8", "replace")
    return 5 * text.count("\ufffd") < len(text) - len(text.encode("ascii", "ignore"))


def _wide_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > 10 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _likelihood(text: str) -> float:
    words = re.findall(r"[^\xa0«»№–—]+", text)
    spaces = text.count("\xa0")  # a letter in cp866
    return spaces + sum(_word_likelihood(word) for word in words if not word.isascii())


def _word_likelihood(word: str) -> float:
    foreign = [letter for letter in word if not letter.isascii()]
    if not all(map(str.isalpha, foreign)):
        return -3.0 * len(foreign)
    if not re.fullmatch("[а-яё]+", "".join(foreign).lower()):
        return len(foreign) * (0.8 if len(foreign) * 2 <= len(word) and max(foreign) < "\u0400" else -1)
    if re.search("[A-Za-z0-9]", word):  # a call or a code, where only look-alikes are likely
        fitting = set("".join(foreign).upper()) <= _LOOK_ALIKES and not re.search("[a-z]{3}", word)
        return len(foreign) * (0.5 if not fitting else 1.5 if word.isupper() else 0.7) - (not fitting)
    score = sum(1.5 if letter in _COMMON else 0.5 for letter in word.lower())
    return score * (1.2 if word.istitle() or word.islower() else 1 if word.isupper() else -0.5)
