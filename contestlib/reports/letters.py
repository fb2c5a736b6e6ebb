"""Letters as drafts that a mail program opens ready to send."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from email.header import Header
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP

from contestlib.core.i18n import _
from contestlib.core.records import EMAIL, Log
from contestlib.engine.judging import Judgement
from contestlib.reports.content import printable
from contestlib.reports.wording import dates, signers, stage
from contestlib.storage.settings import Settings
from contestlib.tables.of_calendar import calendar

_POLICY = SMTP.clone(refold_source="none")
_BOUNDARY = "=_contestlib"  # every part is in base64, so none can contain it
_TYPES = {"html": ("text", "html"), "pdf": ("application", "pdf")}


class Drafts:
    def __init__(self, judgement: Judgement, settings: Settings) -> None:
        regulation = judgement.regulation
        self.event = f"{regulation.title}, {dates(regulation)}"
        self.days = {row["event"]: row for row in calendar(regulation, settings.published).to_dict("records")}
        self._published = settings.published
        self._protests = regulation.calendar.protests
        named = [f"{role} {each.name}" for role, each in signers(settings) if each.name]
        self._signature = "\n".join(filter(None, (_("Panel of judges"), *named, settings.organiser.strip())))

    def letter(
        self,
        logs: Sequence[Log],
        subject: str,
        paragraphs: Iterable[str],
        attached: Mapping[str, bytes] | None = None,
    ) -> bytes:
        """To the first address in `logs`. It has no sender and no date: the mail program gives both."""
        letter = EmailMessage(_POLICY)
        letter["X-Unsent"] = "1"
        if address := next(filter(None, (_address(log.email) for log in logs)), None):
            letter["To"] = address
        # One line, encoded whole: the newer folding drops spaces between words, and would decode an entrant's `=?`.
        line = Header(" ".join(printable(f"{subject}. {self.event}").split()), "utf-8", header_name="Subject")
        letter.set_raw("Subject", line.encode())
        text = "\n\n".join(filter(None, (_("Hello,"), *paragraphs, self._signature)))
        letter.set_content(printable(text), cte="base64")
        for name, data in (attached or {}).items():
            kind, form = _TYPES[name.rpartition(".")[2]]
            letter.add_attachment(
                data, kind, form, filename=name, params={"charset": "utf-8"} if kind == "text" else None
            )
        if attached:
            letter.set_boundary(_BOUNDARY)
        return letter.as_bytes()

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
            "" if final else self._right_to_protest(),
        ]
        return self.letter(logs, f"{call}: {stage(final).lower()}", paragraphs, attached)

    def _right_to_protest(self) -> str:
        if self._protests is None:
            return ""
        if self._published:
            day = f"{self.days['protests']['day']:%d.%m.%Y}"
            return _(
                "Protests are accepted until {day} (clause {clause}).", day=day, clause=self._protests.clause
            )
        return _(
            "Days for a protest, from the publication of the preliminary results: {days} (clause {clause}).",
            days=self._protests.days,
            clause=self._protests.clause,
        )


def _address(text: str) -> Address | None:
    """One plain address or none, whatever the entrant wrote."""
    user, _at, domain = text.partition("@")
    if not EMAIL.fullmatch(text) or not user.isascii():
        return None
    try:
        return Address(username=user, domain=domain.encode("idna").decode())
    except ValueError:
        return None
