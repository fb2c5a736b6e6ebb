"""The papers: e-mails while logs are coming in, the check before signing, the export and its verification, and the
written decision on a protest.

E-mails are drafts for the judge's own mail program. Nothing is sent.
"""

import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Literal

import pandas as pd

from contestlib import tables
from contestlib.contest.decisions import open_on_medals
from contestlib.contest.state import State, choose, in_own_language
from contestlib.core.errors import ContestError
from contestlib.core.i18n import LANGUAGES, _, speaking
from contestlib.core.radio import latin
from contestlib.core.rulings import ConfirmVerdict, DecideProtest, Ruling, Undo, of_kind
from contestlib.engine.judging import Judgement
from contestlib.reports.export.table_files import write_tables
from contestlib.storage.writing import cause_of, write_together
from contestlib.tables import of_signing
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
def calendar(self: State) -> pd.DataFrame:
    """A row per deadline that the regulation sets: `event`, `title`, `day`, `clause` and `note`."""
    judgement = self.judgement if self.regulation.recording else None
    return of_signing.calendar(self.regulation, self.settings.published, judgement)


@in_own_language
def write_acknowledgements(
    self: State,
    stations: str | Iterable[str] | None = None,
    out: str | Path | None = None,
    language: str | None = None,
) -> list[Path]:
    """Draft an acknowledgement of receipt, with the log's findings, in `letters/received/`. Returns the files.

    Parameters
    ----------
    stations
        A call or several; by default every station, and every file that could not be read.
    out
        The export's folder; by default `out/` in the contest folder.
    language
        Of the letters; by default the regulation's.

    Examples
    --------
    >>> call = contest.logs["station"].iloc[0]
    >>> [file.suffix for file in contest.write_acknowledgements(call)]
    ['.eml']
    """
    from contestlib.reports.documents.letters import acknowledgements
    from contestlib.reports.export.exporting import write_files

    folder, language = _destination(self, out, language)
    calls = None
    if stations is not None:
        known = sorted({file.station for file in self.judgement.entrants.files} - {""})
        calls = [
            choose(latin(call), known) for call in ([stations] if isinstance(stations, str) else stations)
        ]
    with speaking(language):
        files = acknowledgements(self.judgement, self.settings, calls)
    return write_files(files, folder, "letters/received/*.eml" if calls is None else "")


@in_own_language
def write_log_requests(
    self: State, count: int = 20, out: str | Path | None = None, language: str | None = None
) -> list[Path]:
    """Draft requests to the stations whose missing logs cost others most, in `letters/missing/`. Returns the files.

    A station whose log lacks a run of QSOs is asked for the file again, whatever the `count`.

    Parameters
    ----------
    count
        How many stations at most; the costliest comes first.
    out
        The export's folder; by default `out/` in the contest folder.
    language
        Of the letters; by default the regulation's.

    Examples
    --------
    >>> [file.parent.name for file in contest.write_log_requests(1)]
    ['missing']
    """
    from contestlib.reports.documents.letters import log_requests
    from contestlib.reports.export.exporting import write_files

    folder, language = _destination(self, out, language)
    with speaking(language):
        files = log_requests(self.judgement, self.settings, count)
    return write_files(files, folder, "letters/missing/*.eml")


@in_own_language
def export_log_list(self: State, out: str | Path | None = None, language: str | None = None) -> Path:
    """Write `site/logs.html` alone: the logs received, with no score, QSO or link. Returns the file.

    Parameters
    ----------
    out
        The export's folder; by default `out/` in the contest folder.
    language
        Of the page; by default the regulation's.

    Examples
    --------
    >>> contest.export_log_list().name
    'logs.html'
    """
    from contestlib.reports.content import Pictures
    from contestlib.reports.documents.protocol import site_log_list
    from contestlib.reports.export.exporting import write_files

    folder, language = _destination(self, out, language)
    pictures = Pictures.of(self.folder)
    with speaking(language):
        files = site_log_list(self.judgement, self.settings, pictures)
    return write_files(files, folder)[0]


def _destination(self: State, out: str | Path | None, language: str | None) -> tuple[Path, str]:
    """The folder and the language, once what other notebooks have saved is taken in."""
    folder = Path(out) if out else self._writable().out
    self._catch_up()
    return folder, choose(language or self.regulation.language, list(LANGUAGES))


@in_own_language
def before_signing(self: State) -> pd.DataFrame:
    """A row per thing to see to before the protocol is signed, with what to do. One that `stops` stops a final export."""
    return tables.before_signing(self.judgement, self.settings, self._regulation_text)


@in_own_language
def stake(self: State, qso: int) -> pd.DataFrame:
    """What one QSO is worth: a row per side and category, with the score and place now and after its `action`.

    Parameters
    ----------
    qso
        An index of `qsos`.

    Examples
    --------
    >>> dispute = contest.disputes.iloc[0]
    >>> side = contest.stake(dispute.name).iloc[0]
    >>> bool(side["new_score"] - side["score"] == dispute["gain"])
    True
    """
    return tables.stake(self.judgement, self._line(qso))


@in_own_language
def export(
    self: State,
    out: str | Path | None = None,
    tables_only: bool = False,
    final: bool = False,
    language: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    despite_disputes: bool = False,
) -> list[Path]:
    """Write the tables and documents, having taken in what other notebooks have saved. Returns the files.

    Parameters
    ----------
    out
        Where to; by default `out/` in the contest folder.
    tables_only
        Just the four CSV files.
    final
        Mark the documents as final. That stops at any row of `before_signing` whose `stops` is true.
        A copy of them is kept in `editions/`, where no later export replaces it.
    language
        Of the documents; by default the regulation's.
    progress
        Called with the steps done and the steps in all.
    despite_disputes
        Make a final export even so.

    Examples
    --------
    >>> [file.name for file in contest.export(tables_only=True)]
    ['qsos.csv', 'results.csv', 'teams.csv', 'findings.csv']
    """
    folder = Path(out) if out else self._writable().out
    self._catch_up()
    if self._folder and folder.resolve().is_relative_to(self._folder.editions):
        raise ContestError(
            _(
                "An edition is never written over. Export to a folder outside {folder}.",
                folder=self._folder.editions,
            )
        )
    if language:
        choose(language, list(LANGUAGES))
    if final and not despite_disputes and len(stopping := before_signing(self).query("stops")):
        causes = [f"{row.message} {row.advice}" for row in stopping.itertuples()]
        raise ContestError(
            "\n".join([_("The final results are not ready."), *causes, _("Or export despite the disputes.")])
        )
    keeps_editions = self._folder and not self._folder.read_only
    if keeps_editions and self._issued():
        self._editions().secure()
    if final and not despite_disputes and (asked := open_on_medals(self)):
        text = _("Questions that can move a medal are still open: {questions}.", questions="; ".join(asked))
        warnings.warn(text, stacklevel=3)
    if tables_only:
        with speaking(language):
            files = write_tables(self.judgement, folder)
    else:
        files = _write_documents(self, folder, final, language, progress)
    # A folder that cannot be written to may still be exported to another place.
    with suppress(OSError):
        if keeps_editions:
            self._journal.note_export(final)
        if keeps_editions and not tables_only:
            self._editions().note_export(folder)
    if keeps_editions and not tables_only:
        _keep_if_issued(self, folder, final)
    elif self._folder and final and not tables_only:
        warnings.warn(
            _("The contest is open only for reading, so no edition of this protocol is kept."), stacklevel=3
        )
    # A new edition, or a loss that a final export has accepted, changes the findings.
    self._catch_up()
    return files


def _keep_if_issued(self: State, out: Path, final: bool) -> None:
    try:
        if final:
            self._editions().keep(out, date.today())
        else:
            self._editions().secure()
    except OSError as error:
        raise ContestError(
            _(
                "The documents are in {folder}, but their copy could not be kept as an edition: {cause}. "
                "Check that the disk has room, and export again.",
                folder=out,
                cause=cause_of(error),
            )
        ) from None


def _write_documents(
    self: State, folder: Path, final: bool, language: str | None, progress: Callable[[int, int], None] | None
) -> list[Path]:
    """Write the full export, in the language asked for or else the regulation's."""
    from contestlib.reports.content import Pictures
    from contestlib.reports.export.exporting import export

    template = self._folder.diploma if self._folder and self._folder.diploma.exists() else None
    with speaking(language or self.regulation.language):
        return export(
            self.judgement,
            self.settings,
            folder,
            final=final,
            fingerprint=fingerprint(self),
            judged_under=self._judged_under,
            editions=self._issued(),
            template=template,
            pictures=Pictures.of(self.folder),
            progress=progress,
        )


@in_own_language
def verify(self: State, out: str | Path | None = None) -> list[str]:
    """What has changed since the export; empty when its results still follow from the folder.

    Parameters
    ----------
    out
        Where the export was written.

    Examples
    --------
    >>> files = contest.export()
    >>> contest.verify()
    []
    """
    from contestlib.reports.export.exporting import verify

    self._catch_up()
    lost = [str(self._journal.shrunk.message)] if self._journal.shrunk else []
    return [*lost, *verify(self.judgement, Path(out) if out else self._saved().out, fingerprint(self))]


def fingerprint(self: State) -> dict[str, str]:
    """Digests of all that the result depends on, the program's version, and any rules written in Python."""
    return self._fingerprint(self.judgement, self.settings)


@in_own_language
def editions(self: State) -> pd.DataFrame:
    """A row per edition that was issued, the oldest first: the published preliminary results, and each final protocol."""
    from contestlib.reports.export.editions import editions_table

    return editions_table(self._issued())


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
