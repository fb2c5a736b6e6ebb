"""Ermak and Cabrillo: the header, and which lines are QSOs."""

import re
from bisect import bisect_left
from functools import lru_cache
from itertools import pairwise

import pyarrow as pa

from contestlib.core.i18n import Message
from contestlib.core.radio import latin
from contestlib.intake.draft import Draft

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
    return [
        _read_log(
            lines, start, end, others[bisect_left(others, start) : bisect_left(others, end)], bool(starts)
        )
        for start, end in pairwise([0, *cuts, len(lines)])
    ]


def _read_log(lines: list[str], start: int, end: int, others: list[int], has_start: bool) -> Draft:
    draft = Draft("cabrillo")
    bodies, skipped, mended = {}, [], 0
    rests: dict[int, int] = {}  # a QSO's position: the line that may be its wrapped end
    people_end = -1  # the latest line of OPERATORS that is long enough to have been wrapped
    inside = not has_start
    for at in [*others, end]:
        draft.numbers += range(start + 1, at + 1)
        draft.texts += lines[start:at]
        start = at + 1
        if at == end or not (line := lines[at]).strip():
            continue
        if match := _QSO.match(line) or _UNTAGGED_QSO.match(line):
            if match.lastindex:
                draft.x_qsos.append(len(draft.texts))
            if match[0].upper() not in ("QSO:", "X-QSO:"):
                draft.mended_tags.append(len(draft.texts))
            bodies[len(draft.texts)] = f"QSO: {line[match.end() :]}"
            draft.numbers.append(at + 1)
            draft.texts.append(line)
            continue
        name, value = _tag(line)
        if name and (inside or _KNOWN.fullmatch(name)):
            draft.add_tag(name, value)
            people_end = at if name == "OPERATORS" and value.strip() and len(line) > _WRAP_WIDTH - 15 else -1
            mended += not line.startswith(f"{name}:")
            inside = name == "START-OF-LOG" or (inside and name != "END-OF-LOG")
        elif at and people_end == at - 1 and len(f"{lines[at - 1]} {line.split()[0]}") > _WRAP_WIDTH:
            draft.tags["OPERATORS"][-1] += f" {line.strip()}"
            people_end = at
        elif draft.numbers[-1:] == [at] and _REST_OF_QSO.fullmatch(line):
            rests[len(draft.texts) - 1] = at
        elif inside and any(map(str.isalnum, line)):
            skipped.append(at + 1)
    skipped = sorted([*skipped, *_join_wrapped(draft, bodies, rests, lines)])
    texts = [bodies.get(at, text) for at, text in enumerate(draft.texts)] if bodies else draft.texts
    draft.bodies = pa.array(texts, pa.large_string())
    draft.rewritten = bool(bodies)
    draft.note_skipped(skipped)
    if mended:
        draft.repairs.append(Message("misspelt header tags ({count})", count=mended))
    if inside and has_start:
        draft.repairs.append(Message("no END-OF-LOG (check that the file is whole)"))
    return draft


def _join_wrapped(draft: Draft, bodies: dict[int, str], rests: dict[int, int], lines: list[str]) -> list[int]:
    """Give QSO lines back the ends that a mail program wrapped. Returns the numbers of lines that are no ends."""
    if not rests:
        return []
    sizes = [len(text.split()) for text in draft.texts]
    joined = [size + len(lines[rests[at]].split()) if at in rests else size for at, size in enumerate(sizes)]
    left = []
    for position, at in rests.items():
        if sizes[position] < max(
            joined[position - 1 : position] + joined[position + 1 : position + 3], default=99
        ):
            rest = f" {lines[at].strip('> ')}"
            draft.texts[position] = draft.texts[position].rstrip() + rest
            bodies[position] = bodies[position] + rest if position in bodies else draft.texts[position]
            draft.wrapped.append(position)
        else:  # as long as its neighbours already
            left.append(at + 1)
    return left


@lru_cache(maxsize=256)
def _tag(line: str) -> tuple[str, str]:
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
