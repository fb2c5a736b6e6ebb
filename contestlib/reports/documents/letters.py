"""Letters to entrants, as drafts that a mail program opens ready to send.

While logs are coming in, a letter tells a station nothing that only the other logs show.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from email.encoders import encode_base64
from email.header import Header
from email.headerregistry import Address
from email.message import Message
from email.mime.base import MIMEBase
from email.mime.multipart import MIMEMultipart
from email.mime.text import MIMEText
from email.policy import compat32
from pathlib import PurePosixPath

import pandas as pd

from contestlib.core.i18n import _
from contestlib.core.records import EMAIL, NO_TIME, Finding, Log
from contestlib.core.verdicts import BIT
from contestlib.engine.entries.selection import USES, Received
from contestlib.engine.judging import Judgement
from contestlib.reports.content import printable
from contestlib.reports.wording import dates, file_stems, moment, right_to_protest, signers, stage
from contestlib.rules.entry import Entry
from contestlib.storage.folder import Settings
from contestlib.tables.of_signing import calendar

# The newer policy parses each header that it is given, which would take a sixth of the time of a whole export.
_POLICY = compat32.clone(linesep="\r\n")
_BOUNDARY = "=_contestlib"  # every part is in base64, so none can contain it
_TYPES = {"html": ("text", "html"), "pdf": ("application", "pdf")}
_MOST_FINDINGS = 50
_LEAST_LOGS = 2  # a call that only one log has is likely miscopied


class Drafts:
    def __init__(self, judgement: Judgement, settings: Settings) -> None:
        regulation = judgement.regulation
        self.event = f"{regulation.title}, {dates(regulation)}"
        self.days = {row["event"]: row for row in calendar(regulation, settings.published).to_dict("records")}
        self._right_to_protest = right_to_protest(regulation, settings)
        named = [f"{role} {member.name}" for role, member in signers(settings) if member.name]
        self._signature = "\n".join(filter(None, (_("Panel of judges"), *named, settings.organiser.strip())))

    def letter(
        self,
        addresses: Iterable[str],
        subject: str,
        paragraphs: Iterable[str],
        attached: Mapping[str, bytes] | None = None,
    ) -> bytes:
        """To the first of `addresses` that is one. It has no sender and no date: the mail program gives both."""
        text = printable("\n\n".join(filter(None, (_("Hello,"), *paragraphs, self._signature))))
        letter: Message = MIMEText(f"{text}\n".replace("\n", "\r\n"), "plain", "utf-8")
        if attached:
            letter = MIMEMultipart(
                "mixed", _BOUNDARY, [letter, *(_attachment(*file) for file in attached.items())]
            )
        letter["X-Unsent"] = "1"
        if address := next(filter(None, map(_address, addresses)), None):
            letter["To"] = str(address)
        # One line, encoded whole, so that an entrant's `=?` in it stays text.
        line = " ".join(printable(f"{subject}. {self.event}").split())
        letter["Subject"] = Header(line, "utf-8", header_name="Subject").encode()
        return letter.as_bytes(policy=_POLICY)

    def results(
        self,
        call: str,
        logs: Sequence[Log],
        final: bool,
        summary: Sequence[str],
        attached: Mapping[str, bytes],
        awards: Collection[str],
    ) -> bytes:
        """`awards` are the kinds of the award pages that are attached."""
        if "diploma" in awards:
            enclosed = _("The check report and the diploma are attached.")
        elif awards:
            enclosed = _("The check report and the certificate are attached.")
        else:
            enclosed = _("The check report is attached.")
        paragraphs = [
            f"{self.event}.\n{stage(final)}: {call}.",
            "\n".join(summary),
            enclosed,
            "" if final else self._right_to_protest,
        ]
        return self.letter(
            [log.email for log in logs], f"{call}: {stage(final).lower()}", paragraphs, attached
        )


def _attachment(name: str, data: bytes) -> MIMEBase:
    kind, form = _TYPES[name.rpartition(".")[2]]
    part = MIMEBase(kind, form)
    if kind == "text":
        part.set_param("charset", "utf-8")
    part.add_header("Content-Disposition", "attachment", filename=name)
    part.set_payload(data)
    encode_base64(part)
    return part


def _address(text: str) -> Address | None:
    """One plain address or none, whatever the entrant wrote."""
    user, _at, domain = text.partition("@")
    if not EMAIL.fullmatch(text) or not user.isascii():
        return None
    try:
        return Address(username=user, domain=domain.encode("idna").decode())
    except ValueError:
        return None


def acknowledgements(
    judgement: Judgement, settings: Settings, calls: Sequence[str] | None
) -> dict[str, bytes]:
    """A letter per station, about all its files. Without `calls`, also one per file that names no station."""
    drafts = Drafts(judgement, settings)
    findings: dict[str, list[Finding]] = defaultdict(list)
    for finding in (*judgement.intake.findings, *judgement.entrants.findings):
        # That finding quotes two senders' addresses, and this letter may go to the one who is an impostor.
        if finding.file and finding.severity != "info" and finding.code != "other_sender":
            findings[finding.file].append(finding)
    senders: dict[str, list[Received]] = defaultdict(list)
    for file in sorted(judgement.entrants.files, key=lambda file: file.use != "used"):
        senders[file.station or file.log.file].append(file)
    letters = {}
    for name in senders if calls is None else calls:
        files = senders[name]
        paragraphs = [
            f"{drafts.event}.\n" + _("The panel has received your log."),
            *("\n".join(_about(judgement, file, findings[file.log.file])) for file in files),
            *(_entered(entry) for entry in judgement.entries if entry.station == name),
            _("This confirms receipt only. The QSOs will be checked against the other logs."),
        ]
        subject = _("{call}: log received", call=files[0].station or _own_name(name))
        letters[name] = drafts.letter([file.log.email for file in files], subject, paragraphs)
    read = {
        str(part) for log in judgement.intake.logs for part in (log.file, *PurePosixPath(log.file).parents)
    }
    for name, found in findings.items() if calls is None else ():
        if name not in read and any(finding.severity == "error" for finding in found):
            paragraphs = [
                f"{drafts.event}.\n"
                + _("The panel has received {file} and could not read a log in it.", file=_own_name(name)),
                "\n".join(_listed(found)),
                _("Please send the log again."),
            ]
            letters[name] = drafts.letter(
                [finding.sender for finding in found], _("Your log could not be read"), paragraphs
            )
    stems = file_stems(letters)
    return {f"letters/received/{stems[name]}.eml": letter for name, letter in letters.items()}


def _own_name(file: str) -> str:
    return PurePosixPath(file).name


def _about(judgement: Judgement, file: Received, findings: list[Finding]) -> Iterator[str]:
    """Yield what a receipt says of one file: its size, when it came, whether it is used, and the remarks."""
    yield _("File {file}. QSO lines: {lines}.", file=_own_name(file.log.file), lines=len(file.log.rows))
    if file.received:
        yield _("Received on {time} UTC.", time=moment(file.received))
    if file.use != "used":
        yield _("This file is not used: {why}.", why=USES[file.use])
    if outside := _outside(judgement, file.log):
        yield _(
            "Lines outside the contest's time: {count}. Check the date, and that times are in UTC.",
            count=outside,
        )
    if findings:
        yield _("Remarks:")
        yield from _listed(findings)
    elif not outside:
        yield _("There are no remarks on its form.")


def _outside(judgement: Judgement, log: Log) -> int:
    times = judgement.intake.lines["time"].to_numpy()[log.rows.start : log.rows.stop]
    inside = judgement.regulation.period.includes(times)
    return int((~inside & (times != NO_TIME)).sum())


def _listed(findings: list[Finding]) -> Iterator[str]:
    for finding in sorted(findings, key=lambda finding: finding.line or 0)[:_MOST_FINDINGS]:
        yield "— " + (
            _("Line {line}: {text}", line=finding.line, text=finding.message)
            if finding.line
            else str(finding.message)
        )
    if len(findings) > _MOST_FINDINGS:
        yield _("Remarks in all: {count}.", count=len(findings))


def _entered(entry: Entry) -> str:
    if entry.check_reason:
        return _("The log is taken as a check log: {why}", why=entry.check_reason).rstrip(".") + "."
    return _("Category: {names}.", names=", ".join(entry.categories) or _("not established"))


def log_requests(judgement: Judgement, settings: Settings, count: int) -> dict[str, bytes]:
    """The costliest first: by the points that the others lose, then by their QSOs."""
    drafts, lines = Drafts(judgement, settings), judgement.lines
    missing = (
        ((judgement.checked.failed & BIT["NO_LOG"]) > 0) & ~lines.listening & ~lines.x_qso & (lines.call > 0)
    )
    lost = missing & ~judgement.credit.credited
    worked = pd.DataFrame(
        {"call": lines.call, "by": lines.station, "lost": lost, "points": judgement.sheet.full_points * lost}
    )[missing]
    costs = worked.groupby("call").agg(
        logs=("by", "nunique"), qsos=("by", "size"), lost=("lost", "sum"), points=("points", "sum")
    )
    costs.index = pd.Index([lines.calls[call] for call in costs.index])
    sent = {file.station for file in judgement.entrants.files}
    costs = costs[(costs["logs"] >= _LEAST_LOGS) & ~costs.index.isin(sent)].sort_index()
    costs = costs.sort_values(["points", "lost", "qsos"], ascending=False, kind="stable").head(max(0, count))
    deadlines = "\n".join(
        f"{row['title']}: {row['day']:%d.%m.%Y}, {row['note']}."
        for event, row in drafts.days.items()
        if event in ("logs", "check_logs")
    )
    letters, stems = _requests_for_whole_files(judgement, drafts), file_stems(costs.index)
    for call, cost in zip(costs.index, costs.to_dict("records"), strict=True):
        paragraphs = [
            f"{drafts.event}.\n"
            + _(
                "The panel has no log from {call}. Entrants who logged this call: {logs}.",
                call=call,
                logs=cost["logs"],
            ),
            _("QSOs that they lose without your log: {count}.", count=cost["lost"]) if cost["lost"] else "",
            _("Please send your log as the regulation says, if only as a check log."),
            deadlines,
        ]
        letters[f"letters/missing/{stems[call]}.eml"] = drafts.letter(
            [], _("{call}: please send your log", call=call), paragraphs
        )
    return letters


def _requests_for_whole_files(judgement: Judgement, drafts: Drafts) -> dict[str, bytes]:
    """To the stations whose logs lack a run of QSOs. It names none of them, so that they cannot be written in."""
    incomplete = [
        judgement.entries[fault.entry] for fault in judgement.faults() if fault.code == "lacks_qsos"
    ]
    stems = file_stems(entry.station for entry in incomplete)
    return {
        f"letters/missing/{stems[entry.station]}.eml": drafts.letter(
            [log.email for log in entry.logs],
            _("{call}: please send your log again", call=entry.station),
            [
                f"{drafts.event}.\n" + _("Your log seems to have reached the panel incomplete."),
                _("Please check it against your own records, and send the file again."),
            ],
        )
        for entry in incomplete
    }
