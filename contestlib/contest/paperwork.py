"""Exporting the results, and checking an export."""

from collections.abc import Callable
from pathlib import Path

from contestlib import __version__
from contestlib.contest.state import in_own_language
from contestlib.contest.views import Views
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, speaking
from contestlib.reports.csv_files import write_tables
from contestlib.rules.checks.custom import CustomCheck
from contestlib.rules.functions import origin_of
from contestlib.rules.scoring.custom import CustomPoints
from contestlib.storage.folder import digest


class Paperwork(Views):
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
        """Write the tables and documents. A final export stops while open disputes could move a medal."""
        folder = Path(out) if out else self._saved().out
        self._catch_up()
        if tables_only:
            with speaking(language):
                return write_tables(self.judgement, folder)
        if final and not despite_disputes and len(unsafe := self.medals.query("not safe")):
            raise ContestError(
                _(
                    "Unreviewed disputes could still move the medals of {stations}. Review them, or export despite the disputes.",
                    stations=", ".join(unsafe["station"].unique()),
                )
            )
        from contestlib.reports.export import export

        template = self._folder.diploma if self._folder and self._folder.diploma.exists() else None
        with speaking(language or self.regulation.language):
            return export(
                self.judgement,
                self.settings,
                folder,
                final=final,
                fingerprint=self.fingerprint,
                template=template,
                progress=progress,
            )

    @in_own_language
    def verify(self, out: str | Path | None = None) -> list[str]:
        """What has changed since the export; empty when its results still follow from the folder."""
        from contestlib.reports.export import verify

        self._catch_up()
        return verify(self.judgement, Path(out) if out else self._saved().out, self.fingerprint)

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
