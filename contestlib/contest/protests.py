"""The written decision on a protest: which rulings answered it, what they changed, and the paper as it was issued."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal

from contestlib.contest.state import State, choose, in_own_language
from contestlib.core.errors import ContestError
from contestlib.core.i18n import LANGUAGES, _, speaking
from contestlib.core.radio import latin
from contestlib.core.rulings import ConfirmVerdict, DecideProtest, Ruling, Undo, of_kind
from contestlib.engine.judging import Judgement
from contestlib.storage.writing import write_together
from contestlib.tables.of_logs import rulings_on

_FORMS = ["pdf", "docx", "html"]
# A decision is free text: «Протест отклонить», «Оставить без удовлетворения», "Rejected", "Upheld in part".
_REFUSES = re.compile(
    r"отклон|отказ|без удовлетворения|не удовлетвор|необоснован|reject|dismiss|denied|declin|refus|not upheld",
    re.IGNORECASE,
)
_GRANTS = re.compile(
    r"(?<!не )удовлетвор(?:ит|[её]н\b|ен[аоы]\b)|части|остальн|(?<!not )uph[eo]ld|\bpart|otherwise|\brest\b",
    re.IGNORECASE,
)


@in_own_language
def written_decision(
    self: State, protest: str, form: Literal["pdf", "docx", "html"] = "pdf", language: str | None = None
) -> bytes:
    """The document that answers a protest: its text, the decision, the rulings made on it and what they changed.

    Make those rulings before `decide_protest`. The document is kept in `editions/decisions/` when it is first asked
    for, and is the same ever after.

    Parameters
    ----------
    protest
        The id that `decide_protest` returned.
    form
        The kind of file.
    language
        The regulation's by default.

    Examples
    --------
    >>> protest = contest.decide_protest("R0DJ", "The QSO at 12:03 took place", "Upheld")
    >>> contest.written_decision(protest)[:4]
    b'%PDF'
    """
    from contestlib.reports.wording import file_stems

    wanted = f"{choose(language or self.regulation.language, list(LANGUAGES))}.{choose(form, _FORMS)}"
    self._catch_up()
    ruling = next(
        (ruling for ruling in of_kind(self.judgement.rulings, DecideProtest) if ruling.id == protest), None
    )
    if ruling is None:
        raise ContestError(_("There is no decision on a protest with the id {id}.", id=protest))
    if self._folder is None:
        return _papers(self, ruling)[wanted]
    (stem,) = file_stems([f"{ruling.station[:20]}-{ruling.id}"]).values()
    kept = self._folder.editions / "decisions"
    if (kept / f"{stem}.{wanted}").is_file():
        return (kept / f"{stem}.{wanted}").read_bytes()
    papers = _papers(self, ruling)
    # A contest that is open only for reading still gives the document.
    with suppress(OSError):
        kept.mkdir(parents=True, exist_ok=True)
        files = {kept / f"{stem}.{ending}": data for ending, data in papers.items()}
        write_together({path: data for path, data in files.items() if not path.exists()})
    return papers[wanted]


def _papers(self: State, protest: DecideProtest) -> dict[str, bytes]:
    """The decision in every language and form, by the end of its file's name, such as `ru.pdf`.

    The contest is judged as the journal stood when the protest was decided, once with the rulings that answered the
    protest and once without them. So no other ruling, earlier or later, shows as its effect.
    """
    from contestlib.reports.changes import rulings_then
    from contestlib.reports.content import Pictures
    from contestlib.reports.documents import minutes
    from contestlib.reports.renderers import as_docx, as_page, as_pdf

    journal = list(self.judgement.journal)
    journal = journal[: 1 + [ruling.id for ruling in journal].index(protest.id)]
    exports = [edition.manifest for edition in self._issued()] or filter(None, [self._last_draft()])
    earlier = [
        (len(then), export) for export in exports if (then := rulings_then(export, journal[:-1])) is not None
    ]
    seen, protested = max(earlier, key=lambda pair: pair[0], default=(0, None))
    after = self._judged(journal)
    answers = _answers(after, protest, journal[seen:])
    before = self._judged([ruling for ruling in journal if ruling not in answers]) if answers else after
    number = next(iter(after.targets.meant_by(protest)), None)
    name = protest.station if number is None else after.entries[number].name
    case = minutes.ProtestCase(protest, name, answers, before, after, protested)
    writers = dict(zip(_FORMS, (as_pdf.as_pdf, as_docx.as_docx, as_page.as_html), strict=True))
    papers: dict[str, bytes] = {}
    for language in LANGUAGES:
        with speaking(language):
            document = minutes.written_decision(case, self.settings, Pictures.of(self.folder))
            papers |= {f"{language}.{form}": write(document) for form, write in writers.items()}
    return papers


def _answers(judgement: Judgement, protest: DecideProtest, recent: Sequence[Ruling]) -> list[Ruling]:
    """The rulings that answered a protest. `recent` are those made since the protested results, ending with `protest`.

    A ruling answers the first protest after it that it bears on. With `credit(A–B), protest(B), protest(A)` in the
    journal, the credit is B's, and the decision on A's protest shows no gain.
    """
    waiting: list[Ruling] = []
    standing = {ruling.id for ruling in judgement.rulings}
    for ruling in recent:
        if not isinstance(ruling, DecideProtest):
            waiting.append(ruling)
        elif ruling.id == protest.id:
            return _bearing_on(judgement, protest, waiting)
        elif ruling.id in standing:
            taken = _bearing_on(judgement, ruling, waiting)
            waiting = [other for other in waiting if other not in taken]
    return []


def _bearing_on(judgement: Judgement, protest: DecideProtest, rulings: Sequence[Ruling]) -> list[Ruling]:
    """Those on the protester, on a QSO with it, or on a station that the protest names; and the undoing of such."""
    numbers, lines = judgement.targets.meant_by(protest), judgement.lines
    own = {ruling.id for number in numbers for ruling in rulings_on(judgement, number)}
    calls = {judgement.entries[number].station for number in numbers}
    named = {latin(word) for word in re.findall(r"[\w/]+", f"{protest.claim or ''} {protest.decision}")}
    rejected = _REFUSES.search(protest.decision) and not _GRANTS.search(protest.decision)
    by_id = {ruling.id: ruling for ruling in judgement.journal}

    def bears(ruling: Ruling) -> bool:
        if isinstance(ruling, Undo):
            undone = by_id.get(ruling.undoes)
            return undone is not None and not isinstance(undone, DecideProtest | Undo) and bears(undone)
        worked = {
            lines.calls[judgement.qsos.worked[line]] for line, _name in judgement.names.find(ruling, [])
        }
        return ruling.id in own or bool(worked & calls) or ruling.station.partition(" ")[0] in named

    return [
        ruling for ruling in rulings if bears(ruling) and (not rejected or isinstance(ruling, ConfirmVerdict))
    ]
