"""The papers: letters while logs are coming in, the check before signing, the export and its verification.

Letters are drafts for the judge's own mail program. Nothing is sent.
"""

import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date
from pathlib import Path

import pandas as pd

from contestlib import tables
from contestlib.contest.decisions import open_on_medals
from contestlib.contest.state import State, choose, in_own_language
from contestlib.core.errors import ContestError
from contestlib.core.i18n import LANGUAGES, _, speaking
from contestlib.core.radio import latin
from contestlib.reports.export.table_files import write_tables
from contestlib.storage.writing import cause_of
from contestlib.tables import of_signing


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
    from contestlib.reports.documents.site import log_list
    from contestlib.reports.export.exporting import write_files

    folder, language = _destination(self, out, language)
    pictures = Pictures.of(self.folder)
    with speaking(language):
        files = log_list(self.judgement, self.settings, pictures)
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
