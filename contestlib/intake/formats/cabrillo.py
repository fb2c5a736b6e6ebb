"""Ermak and Cabrillo: the header, and which lines are QSOs. The QSO lines are split later, for all logs at once."""

import re
from functools import lru_cache

from contestlib.core.i18n import Message
from contestlib.core.radio import latin
from contestlib.intake import limits
from contestlib.intake.log_draft import Draft
from contestlib.regulation import Regulation

_START = "START-OF-LOG"
# A line that does not begin with the usual tag of a QSO, with the line end before it.
_OTHER_LINE = re.compile(r"\n(?!QSO:[ \t]|qso: )(.*)")
# "X-QSO:", "> QSО;" with a Cyrillic О, or "QSO 3630" with no colon. The group is the X of a withdrawn line.
_QSO_TAG = re.compile(r"\W*([XХ][-_ ]?)?QS[OО0](?:\s*[:;]|(?=\s+[0-9]))", re.IGNORECASE)
# "3630 PH 2025-02-28 1516 …", perhaps after a garbled tag such as "SQO:". A QTC line looks the same, and is no QSO.
_UNTAGGED_QSO = re.compile(
    r"\s*(?:(?!(?i:(?:X-)?QTC))\S{1,5}\s+)??(?=[0-9.,]{2,9}\s+\w{2,4}\s+[0-9./-]{8,10}\s+[0-9:]{3,5}\s)"
)
_QTC_TAG = re.compile(r"\W*(?:X-)?QTC\b", re.IGNORECASE)
# "002 AM01" on a line of its own.
_REST_OF_QSO = re.compile(r"[\s>]*(?:(?:[^\s:]*[0-9][^\s:]*|[A-ZА-Я?-]{1,4})(?:\s+|$)){1,12}")
_WRAP_WIDTH = 60  # no mail program wraps a shorter line

# "Category operator : SINGLE-OP": up to three words, and a colon.
_ANY_TAG = re.compile(r"[\s>]*(\w[\w-]*(?: [\w-]+){0,2})\s*:(.*)")
_KNOWN_TAG = re.compile(
    r"(?:START|END)-OF-LOG|CALLSIGN|CONTEST|CATEGORY(?:-[A-Z]+)?|OPERATORS|LOCATION|GRID-LOCATOR|CLAIMED-SCORE"
    r"|NAME|CLUB|ADDRESS(?:-[A-Z-]+)?|EMAIL|SOAPBOX|CREATED-BY"
)
_ALIASES = {"CALL": "CALLSIGN", "CALL-SIGN": "CALLSIGN", "OPERATOR": "OPERATORS", "E-MAIL": "EMAIL"}

_ANY_SIGN = re.compile(r"(?im)^\W{0,9}(?:START.OF.LOG|CALLSIGN *:|(?:X-)?QS[OО] *:? *\t*[0-9])")
_SURE_SIGN = re.compile(r"(?im)^\W{0,9}(?:START.OF.LOG|(?:X-)?QS[OО]\b)")


def opens_as_cabrillo(text: str) -> bool:
    return text[: len(_START)].upper() == _START


def is_surely_cabrillo(text: str) -> bool:
    return may_be_cabrillo(text) and bool(_SURE_SIGN.search(text))


def may_be_cabrillo(text: str) -> bool:
    """A `CALLSIGN:` line is enough, though it may stand above a table as well."""
    return bool(_ANY_SIGN.search(text))


def read_cabrillo(text: str, _regulation: Regulation) -> list[Draft]:
    """A draft per log, as logs are sometimes pasted one after another.

    The usual QSO lines are taken a stretch at a time. Only the other lines are looked at one by one.
    """
    limits.check_lines(text)
    # By turns: a stretch of usual lines, which may be empty, and the other line after it. An empty one ends the text.
    pieces = _OTHER_LINE.split(f"\n{text}\n")
    stretches, lines = pieces[:-1:2], pieces[1::2]
    has_start = any(_tag(line)[0] == _START for line in lines)
    logs, number = [_Log(has_start)], 1
    for stretch, line in zip(stretches, lines, strict=True):
        if stretch:
            logs[-1].draft.add_lines(number, stretch[1:])
            number = logs[-1].draft.numbers[-1] + 1
        if line and not line.isspace():
            name, value = _tag(line)
            if name == _START and logs[-1].has_qsos_after_start():
                logs.append(_Log(has_start))
            logs[-1].take(number, line, name, value)
        number += 1
    return [log.finish() for log in logs]


class _Log:
    """Takes the lines of one log that are not usual QSO lines."""

    def __init__(self, has_start: bool) -> None:
        self.draft = Draft("cabrillo")
        self.has_start = has_start
        # Between START-OF-LOG and END-OF-LOG, and not in an e-mail's text around them.
        self.inside = not has_start
        self.start_line = 0
        self.rests: dict[int, str] = {}  # by a QSO's position: the next line, which may be its wrapped end
        self.operators_line = -1, 0  # the number and the length of the latest line of OPERATORS
        self.skipped: list[int] = []
        self.qtcs: list[int] = []
        self.misspelt = 0

    def has_qsos_after_start(self) -> bool:
        return bool(self.start_line and self.draft.numbers and self.draft.numbers[-1] > self.start_line)

    def take(self, number: int, line: str, name: str, value: str) -> None:
        """`name` and `value` are the line read as a tag; both are empty if it is none."""
        draft, known = self.draft, _is_known(name)
        if not known and (tag := _QSO_TAG.match(line) or _UNTAGGED_QSO.match(line)):
            self._take_qso(number, line, tag)
        elif not known and _QTC_TAG.match(line):
            self.qtcs.append(number)
        elif known or (name and self.inside):
            draft.add_tag(name, value)
            self.misspelt += not line.startswith(f"{name}:")
            if name == "OPERATORS" and value.strip():
                self.operators_line = number, len(line)
            elif name == _START:
                self.inside, self.start_line = True, number
            elif name == "END-OF-LOG":
                self.inside = False
        elif self._continues_operators(number, line):
            draft.tags["OPERATORS"][-1] += f" {line.strip()}"
            self.operators_line = number, len(line)
        elif number - 1 in draft.numbers[-1:] and _REST_OF_QSO.fullmatch(line):
            self.rests[len(draft.numbers) - 1] = line.strip("> ")
        elif self.inside and any(map(str.isalnum, line)):
            self.skipped.append(number)

    def finish(self) -> Draft:
        """Join the wrapped lines, note what was left out or put right, and return the draft."""
        draft = self.draft
        if self.rests:
            self._join_wrapped()
        draft.note_skipped(sorted(self.skipped))
        if self.qtcs:
            message = Message(
                "{count} QTC {count:line is|lines are} left out: QTCs are neither checked nor scored.",
                count=len(self.qtcs),
            )
            draft.note("qtc", "warning", message, self.qtcs[0])
        if self.misspelt:
            draft.repairs.append(Message("{count} misspelt header {count:tag|tags}", count=self.misspelt))
        if self.inside and self.has_start:
            draft.repairs.append(Message("no END-OF-LOG (check that the file is whole)"))
        return draft

    def _take_qso(self, number: int, line: str, tag: re.Match[str]) -> None:
        draft, position = self.draft, len(self.draft.numbers)
        if tag.lastindex:
            draft.x_qsos.append(position)
        if tag[0].upper() not in ("QSO:", "X-QSO:"):
            draft.mended_tags.append(position)
        if not line.startswith("X-QSO: "):
            draft.retagged[position] = f"QSO: {line[tag.end() :]}"
        draft.add_lines(number, line)

    def _continues_operators(self, number: int, line: str) -> bool:
        """Whether the line stands right under OPERATORS, where its first word would not have fitted."""
        above, length = self.operators_line
        return above == number - 1 and length + len(line.split()[0]) >= _WRAP_WIDTH

    def _join_wrapped(self) -> None:
        """Give QSO lines back the ends that a mail program wrapped."""
        draft = self.draft
        draft.texts = "\n".join(draft.texts).split("\n")
        whole = [f"{text.rstrip()} {self.rests.get(at, '')}" for at, text in enumerate(draft.texts)]
        for at, rest in self.rests.items():
            neighbours = whole[at - 1 : at] + whole[at + 1 : at + 3]
            if neighbours and all(len(line.split()) <= len(draft.texts[at].split()) for line in neighbours):
                self.skipped.append(draft.numbers[at] + 1)  # a greeting under a line that is whole already
                continue
            draft.texts[at] = whole[at]
            draft.wrapped.append(at)
            if at in draft.retagged:
                draft.retagged[at] += f" {rest}"


@lru_cache(maxsize=256)
def _is_known(name: str) -> bool:
    return bool(_KNOWN_TAG.fullmatch(name))


@lru_cache(maxsize=1024)  # most of a header is the same in many logs
def _tag(line: str) -> tuple[str, str]:
    """The line's tag in its right spelling, and its value. A known tag may lack its colon."""
    name, colon, value = line.partition(":")
    if colon and _is_known(name):
        return name, value
    first_word, _space, rest = line.replace("\t", " ").strip().partition(" ")
    first_word = latin(first_word).rstrip("-=;")
    match = _ANY_TAG.match(line)
    name = latin(match[1]).replace(" ", "-").replace("_", "-") if match else ""
    name = _ALIASES.get(name, name)
    if not _is_known(name) and _is_known(first_word):
        return first_word, rest
    if not match:
        return "", ""
    return name if name.isascii() else match[1].upper(), match[2]
