"""Ermak and Cabrillo: the header, and which lines are QSOs."""

import re
from bisect import bisect_left
from itertools import pairwise

import pyarrow as pa

from contestlib.core.i18n import Message
from contestlib.core.radio import latin
from contestlib.intake import limits
from contestlib.intake.log_draft import Draft
from contestlib.intake.people.operators import read_people

_PLAIN = {"QSO: ", "qso: ", "QSO:\t"}
_QSO = re.compile(r"\W*([XХ][-_ ]?)?QS[OО0](?:\s*[:;]|(?=\s+[0-9]))", re.IGNORECASE)
_UNTAGGED_QSO = re.compile(
    r"\s*(?:(?!(?i:(?:X-)?QTC))\S{1,5}\s+)??(?=[0-9.,]{2,9}\s+\w{2,4}\s+[0-9./-]{8,10}\s+[0-9:]{3,5}\s)"
)
_TAG = re.compile(r"[\s>]*(\w[\w-]*(?: [\w-]+){0,2})\s*:(.*)")
_KNOWN = re.compile(
    r"(?:START|END)-OF-LOG|CALLSIGN|CONTEST|CATEGORY(?:-[A-Z]+)?|OPERATORS|LOCATION|GRID-LOCATOR|CLAIMED-SCORE"
    r"|NAME|CLUB|ADDRESS(?:-[A-Z-]+)?|EMAIL|SOAPBOX|CREATED-BY"
)
_REST_OF_QSO = re.compile(r"[\s>]*(?:(?:[^\s:]*[0-9][^\s:]*|[A-ZА-Я?-]{1,4})(?:\s+|$)){1,12}")
_NO_LINES = pa.array([], pa.large_string())
_WRAP_WIDTH = 60  # no mail program wraps a shorter line
_ALIASES = {"CALL": "CALLSIGN", "CALL-SIGN": "CALLSIGN", "OPERATOR": "OPERATORS", "E-MAIL": "EMAIL"}
_SIGN = re.compile(
    r"^\W{0,9}(?:START.OF.LOG|CALLSIGN *:|(?:X-)?QS[OО] *:? *\t*[0-9])", re.IGNORECASE | re.MULTILINE
)


def is_cabrillo(text: str) -> bool:
    return bool(_SIGN.search(text))


def read_cabrillo(lines: list[str]) -> list[Draft]:
    """A draft per log, as logs are sometimes pasted one after another."""
    others = [at for at, line in enumerate(lines) if line[:5] not in _PLAIN]
    starts = [at for at in others if lines[at] and _tag(lines[at])[0] == "START-OF-LOG"]
    cuts = [at for before, at in pairwise(starts) if any(map(_QSO.match, lines[before:at]))]
    drafts = []
    for start, end in pairwise([0, *cuts, len(lines)]):
        log = _Log(bool(starts))
        for at in [*others[bisect_left(others, start) : bisect_left(others, end)], end]:
            log.draft.numbers += range(start + 1, at + 1)
            log.draft.texts += lines[start:at]
            start = at + 1
            if at < end and lines[at].strip():
                log.take(at + 1, lines[at])
        drafts.append(log.finish())
    return drafts


def read_header(text: str, qsos: int) -> Draft | None:
    """The draft of a log that has this text above so many plain QSO lines. None unless it is just a header."""
    lines = limits.split_lines(text)
    log = _Log(has_start=True)
    for number, line in enumerate(lines, 1):
        if line.strip():
            log.take(number, line)
    if log.draft.numbers or log.starts != 1 or text[:12].upper() != "START-OF-LOG":
        return None
    log.inside = False
    draft = log.finish()
    draft.span = range(len(lines) + 1, len(lines) + qsos + 1)
    return draft


class _Log:
    """Takes the lines that are not plain QSO lines."""

    def __init__(self, has_start: bool) -> None:
        self.draft = Draft("cabrillo")
        self.has_start, self.inside = has_start, not has_start
        self.bodies: dict[int, str] = {}  # by position: QSO lines with another tag, given the plain one
        self.rests: dict[int, str] = {}  # by position: the next line, which may be the QSO's wrapped end
        self.people = -1, 0  # the number and the length of the latest line of OPERATORS
        self.skipped: list[int] = []
        self.misspelt = self.starts = 0

    def take(self, number: int, line: str) -> None:
        draft, position = self.draft, len(self.draft.texts)
        if match := _QSO.match(line) or _UNTAGGED_QSO.match(line):
            draft.x_qsos += [position] * bool(match.lastindex)
            draft.mended_tags += [position] * (match[0].upper() not in ("QSO:", "X-QSO:"))
            self.bodies[position] = f"QSO: {line[match.end() :]}"
            draft.numbers.append(number)
            draft.texts.append(line)
            return
        name, value = _tag(line)
        self.starts += name == "START-OF-LOG"
        if name and (self.inside or _KNOWN.fullmatch(name)):
            draft.add_tag(name, value)
            self.people = (number, len(line)) if name == "OPERATORS" and value.strip() else self.people
            self.misspelt += not line.startswith(f"{name}:")
            self.inside = name == "START-OF-LOG" or (self.inside and name != "END-OF-LOG")
        elif self.people[0] == number - 1 and self.people[1] + len(line.split()[0]) >= _WRAP_WIDTH:
            draft.tags["OPERATORS"][-1] += f" {line.strip()}"
            self.people = number, len(line)
        elif draft.numbers[-1:] == [number - 1] and _REST_OF_QSO.fullmatch(line):
            self.rests[position - 1] = line.strip("> ")
        elif self.inside and any(map(str.isalnum, line)):
            self.skipped.append(number)

    def finish(self) -> Draft:
        draft = self.draft
        # Read now, while another core is still cutting the lines of earlier logs.
        draft.people = read_people(draft.tags.get("OPERATORS", ()))
        if self.rests:
            self._join_wrapped()
        texts = draft.texts.copy()
        for position, body in self.bodies.items():
            texts[position] = body
        draft.bodies, draft.rewritten = (
            pa.array(texts, pa.large_string()) if texts else _NO_LINES,
            bool(self.bodies),
        )
        draft.note_skipped(sorted(self.skipped))
        if self.misspelt:
            draft.repairs.append(Message("misspelt header tags ({count})", count=self.misspelt))
        if self.inside and self.has_start:
            draft.repairs.append(Message("no END-OF-LOG (check that the file is whole)"))
        return draft

    def _join_wrapped(self) -> None:
        """Give QSO lines back the ends that a mail program wrapped."""
        draft = self.draft
        whole = [f"{text.rstrip()} {self.rests.get(at, '')}" for at, text in enumerate(draft.texts)]
        for at, rest in self.rests.items():
            neighbours = whole[at - 1 : at] + whole[at + 1 : at + 3]
            if neighbours and all(len(each.split()) <= len(draft.texts[at].split()) for each in neighbours):
                self.skipped.append(draft.numbers[at] + 1)  # a greeting under a line that is whole already
                continue
            draft.texts[at] = whole[at]
            draft.wrapped.append(at)
            if at in self.bodies:
                self.bodies[at] += f" {rest}"


def _tag(line: str) -> tuple[str, str]:
    name, colon, value = line.partition(":")
    if colon and _KNOWN.fullmatch(name):
        return name, value
    first, _space, rest = line.replace("\t", " ").strip().partition(" ")
    match = _TAG.match(line)
    name = re.sub("[ _]", "-", latin(match[1])) if match else ""
    name = _ALIASES.get(name, name)
    first = latin(first).rstrip("-=;")
    if not _KNOWN.fullmatch(name) and _KNOWN.fullmatch(first):
        return first, rest
    if not match:
        return "", ""
    return name if name.isascii() else match[1].upper(), match[2]
