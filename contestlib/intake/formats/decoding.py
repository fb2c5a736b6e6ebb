"""Bytes to text. General detectors fail on a Cyrillic header of a few words, so the choice is made here.

A file that is not Unicode is decoded in each likely code page, and its words are scored. The bytes of Иван are Иван in
cp1251, хБЮМ in KOI8-R, ╚трэ in cp866 and Èâàí in cp1252: only the first has a capital and then common letters. The
code pages of Central Europe, the Baltic and Turkey are tried only for a log whose call is from there, as their
letters are too few to tell them from Western ones.
"""

import codecs
import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

from contestlib.core.radio import base_call

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1251", "koi8-r", "cp866", "cp1252")
_CENTRAL = ("cp1250", "iso8859-2", "cp852")
_RARER = {"cp852": 0.7}  # its letters stand where Windows has quotation marks
# By a call's prefix: the code pages of its country, and the letters that its language adds to the Latin ones.
_LANGUAGES = {
    "S[N-R]|HF|3Z": (_CENTRAL, "ąćęłńóśźż"),  # Poland
    "O[KL]": (_CENTRAL, "áčďéěíňóřšťúůýž"),  # Czechia
    "OM": (_CENTRAL, "áäčďéíĺľňóôŕšťúýž"),  # Slovakia
    "H[AG]": (_CENTRAL, "áéíóöőúüű"),  # Hungary
    "Y[O-R]|ER": (_CENTRAL, "ăâîşţáéíóöőúüű"),  # Romania, with its Hungarian names, and Moldova
    "S5|9A|E7|Y[TU]|4O": (_CENTRAL, "čćđšž"),  # from Slovenia to Montenegro
    "LY": (("cp1257",), "ąčęėįšųūž"),  # Lithuania
    "YL": (("cp1257",), "āčēģīķļņšūž"),  # Latvia
    "ES": (("cp1257",), "äõöüšž"),  # Estonia
    "T[A-C]|YM": (("cp1254",), "çğıİöşü"),  # Turkey
}
# CALLSIGN: SP9AA, PCall=SP9AA, <OPERATOR:5>SP9AA, Call;SP9AA. ADIF's <CALL:5> is the correspondent's.
_OWN_CALL = re.compile(
    rb"(?i)(?:call ?sign|operator|(?<!<)call)(?::[0-9]+>|[ \t:=;,\"]+)([A-Z0-9/]*[0-9][A-Z0-9/]*)"
)
_COMMON = "оеаинтсрвлкм"  # the commonest letters of Russian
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
    """The text with usual line ends and spaces, and without the characters that nobody sees."""
    if "\r" in text:
        text = text.replace("\r\n", "\n")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    for odd, usual in _PLAIN.items():
        if odd in text:
            text = text.replace(odd, usual)
    # A Mac may write ё as е and two dots.
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def decode_verbatim(data: bytes) -> tuple[str, str]:
    """The same as `decode`, with the spaces and line ends as they are."""
    if wide := _wide_encoding(data):
        return data.decode(wide, "replace"), ""
    data = data.removeprefix(codecs.BOM_UTF8)
    with suppress(UnicodeDecodeError):
        return data.decode(), ""
    lines = data.splitlines(keepends=True)
    # A header pasted from another editor may differ from the rest, so UTF-8 lines stay UTF-8.
    foreign = {line for line in lines if not line.isascii() and not _is_utf8(line)}
    page = _code_page(b"".join(sorted(foreign))[:_HEADER_BYTES], *_language_of(data))
    text = "".join(line.decode(page if line in foreign else "utf-8", "replace") for line in lines)
    return text, page if foreign else ""


def _language_of(data: bytes) -> tuple[tuple[str, ...], str]:
    """The row of `_LANGUAGES` for the log's own call; nothing for any other country."""
    found = _OWN_CALL.search(data, 0, _HEADER_BYTES)
    call = base_call(found[1].decode().upper()) if found else ""
    return next((language for prefix, language in _LANGUAGES.items() if re.match(prefix, call)), ((), ""))


def _code_page(sample: bytes, own_pages: tuple[str, ...], own_letters: str) -> str:
    """The likeliest code page of the sample; of equally likely ones, the first."""
    pages = (*_CODE_PAGES, *own_pages)
    # Plain marks and spaces part words in every code page, and words recur from log to log.
    scores = [_scores(piece, pages, own_letters) for piece in _PIECE.findall(sample) if not piece.isascii()]
    totals = [sum(score[at] for score in scores) for at in range(len(pages))]
    totals = [min(total, total * _RARER.get(page, 1)) for total, page in zip(totals, pages, strict=True)]
    return pages[totals.index(max(totals))]


@lru_cache(maxsize=4096)
def _scores(piece: bytes, pages: tuple[str, ...], own_letters: str) -> tuple[float, ...]:
    return tuple(_likelihood(piece.decode(page, "replace"), own_letters) for page in pages)


def _is_utf8(data: bytes) -> bool:
    """Whether it is UTF-8, but for a stray byte."""
    text = data.decode("utf-8", "replace")
    return 5 * text.count("\ufffd") < len(text) - len(text.encode("ascii", "ignore"))


def _wide_encoding(data: bytes) -> str:
    """UTF-16 or UTF-32, by its mark or by the zero in every other byte; otherwise nothing."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > 10 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _likelihood(text: str, own_letters: str) -> float:
    words = re.findall(r"[^\xa0«»„“”№–—]+", text)
    marks = sum(map(text.count, "\xa0“”"))  # letters in cp866 and cp852
    return marks + sum(_word_likelihood(word, own_letters) for word in words if not word.isascii())


def _word_likelihood(word: str, own_letters: str) -> float:
    """How much a word looks like one that somebody wrote. Only the order of the sums over a file matters."""
    foreign = [letter for letter in word if not letter.isascii()]
    if not all(map(str.isalpha, foreign)):  # ╚трэ
        return -3.0 * len(foreign)
    usual_case = word.istitle() or word.islower()
    is_latin_word = word.isalpha() and len(foreign) < len(word)
    if is_latin_word and set(foreign) <= set(own_letters + own_letters.upper()):  # Łódź in a Polish log
        return len(foreign) * (1.6 if usual_case or word.isupper() else 0.9)
    if not re.fullmatch("[а-яё]+", "".join(foreign).lower()):  # Müller is likely, and Èâàí is not
        return len(foreign) * (0.8 if len(foreign) * 2 <= len(word) and max(foreign) < "\u0400" else -1)
    if re.search(
        "[A-Za-z0-9]", word
    ):  # a call or a code, where only look-alikes are likely: R0СС, but not Mьller
        fitting = set("".join(foreign).upper()) <= _LOOK_ALIKES and not re.search("[a-z]{3}", word)
        return len(foreign) * (1.5 if word.isupper() else 0.7) if fitting else len(foreign) * 0.5 - 1
    score = sum(1.5 if letter in _COMMON else 0.5 for letter in word.lower())
    return score * (1.2 if usual_case else 1 if word.isupper() else -0.5)  # Иван, ИВАН, хБЮМ
