"""What the panel owes the entrants while logs are coming in, and by when."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from contestlib.contest.state import State, choose, in_own_language
from contestlib.core.i18n import LANGUAGES, speaking
from contestlib.core.radio import latin
from contestlib.tables.of_calendar import calendar


class Letters(State):
    """Letters are drafts for the judge's own mail program. Nothing is sent."""

    @property
    @in_own_language
    def calendar(self) -> pd.DataFrame:
        """A row per deadline that the regulation sets: `event`, `title`, `day`, `clause` and `note`."""
        return calendar(self.regulation, self.settings.published)

    @in_own_language
    def write_acknowledgements(
        self,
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
        from contestlib.reports.export import write_files
        from contestlib.reports.receipts import acknowledgements

        folder, language = self._destination(out, language)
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
        self, count: int = 20, out: str | Path | None = None, language: str | None = None
    ) -> list[Path]:
        """Draft requests to the stations whose missing logs cost others most, in `letters/missing/`. Returns the files.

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
        from contestlib.reports.export import write_files
        from contestlib.reports.receipts import log_requests

        folder, language = self._destination(out, language)
        with speaking(language):
            files = log_requests(self.judgement, self.settings, count)
        return write_files(files, folder, "letters/missing/*.eml")

    @in_own_language
    def export_log_list(self, out: str | Path | None = None, language: str | None = None) -> Path:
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
        from contestlib.reports.export import write_files
        from contestlib.reports.pictures import Pictures
        from contestlib.reports.site import log_list

        folder, language = self._destination(out, language)
        pictures = Pictures.of(self.folder)
        with speaking(language):
            files = log_list(self.judgement, self.settings, pictures)
        return write_files(files, folder)[0]

    def _destination(self, out: str | Path | None, language: str | None) -> tuple[Path, str]:
        """The folder and the language, once what other notebooks have saved is taken in."""
        folder = Path(out) if out else self._saved().out
        self._catch_up()
        return folder, choose(language or self.regulation.language, list(LANGUAGES))
