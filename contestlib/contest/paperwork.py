"""What stands between the results and the signature; exporting them, and checking an export."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import pandas as pd

from contestlib import __version__, tables
from contestlib.contest.state import choose, in_own_language
from contestlib.contest.views import Views
from contestlib.core.errors import ContestError
from contestlib.core.i18n import LANGUAGES, _, speaking
from contestlib.reports.csv_files import write_tables
from contestlib.rules.checks.custom import CustomCheck
from contestlib.rules.functions import origin_of
from contestlib.rules.scoring.custom import CustomPoints
from contestlib.storage.folder import digest


class Paperwork(Views):
    @property
    @in_own_language
    def before_signing(self) -> pd.DataFrame:
        """A row per thing to see to before the protocol is signed, with what to do. One that `stops` stops a final export."""
        return tables.before_signing(self.judgement, self.settings, self._regulation_text)

    @in_own_language
    def stake(self, qso: int) -> pd.DataFrame:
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
        self,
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
        folder = Path(out) if out else self._saved().out
        self._catch_up()
        if language:
            choose(language, list(LANGUAGES))
        if final and not despite_disputes and len(stopping := self.before_signing.query("stops")):
            causes = [f"{row.message} {row.advice}" for row in stopping.itertuples()]
            raise ContestError(
                "\n".join(
                    [_("The final results are not ready."), *causes, _("Or export despite the disputes.")]
                )
            )
        if tables_only:
            with speaking(language):
                files = write_tables(self.judgement, folder)
        else:
            files = self._write_documents(folder, final, language, progress)
        # A folder that cannot be written to may still be exported to another place.
        with suppress(OSError):
            self._journal.note_export(final)
        return files

    def _write_documents(
        self, folder: Path, final: bool, language: str | None, progress: Callable[[int, int], None] | None
    ) -> list[Path]:
        from contestlib.reports.export import export
        from contestlib.reports.pictures import Pictures

        template = self._folder.diploma if self._folder and self._folder.diploma.exists() else None
        with speaking(language or self.regulation.language):
            return export(
                self.judgement,
                self.settings,
                folder,
                final=final,
                fingerprint=self.fingerprint,
                template=template,
                pictures=Pictures.of(self.folder),
                progress=progress,
            )

    @in_own_language
    def verify(self, out: str | Path | None = None) -> list[str]:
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
        from contestlib.reports.export import verify

        self._catch_up()
        lost = [str(self._journal.shrunk.message)] if self._journal.shrunk else []
        return [*lost, *verify(self.judgement, Path(out) if out else self._saved().out, self.fingerprint)]

    @property
    def fingerprint(self) -> dict[str, str]:
        """Digests of all that the result depends on, the program's version, and any rules written in Python."""
        logs = sorted(f"{log.digest} {log.received} {log.mail_subject}" for log in self.judgement.intake.logs)
        settings = self.settings.model_dump_json(exclude={"language"}, exclude_defaults=True)
        functions = sorted(
            {rule.function for rule in self.regulation.kinds if isinstance(rule, CustomCheck | CustomPoints)}
        )
        return {
            "logs": digest(*logs),
            "regulation": digest(self._regulation_text.replace("\r\n", "\n")),
            "rulings": digest(
                *(ruling.model_dump_json(exclude_none=True) for ruling in self._journal.rulings)
            ),
            "settings": digest(settings, *self._lists()),
            "version": __version__,
        } | ({"rules": ", ".join(map(origin_of, functions))} if functions else {})
