"""The documents of a full export, made a step at a time."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextvars import copy_context
from pathlib import Path

from contestlib.engine.judging import Judgement
from contestlib.reports import site
from contestlib.reports.as_docx import as_docx
from contestlib.reports.as_page import as_html, as_text
from contestlib.reports.as_pdf import as_pdf
from contestlib.reports.as_xlsx import as_xlsx
from contestlib.reports.changes import Change
from contestlib.reports.check_reports import CheckReports
from contestlib.reports.chief_report import CHIEF_REPORT, chief_report
from contestlib.reports.diplomas import Diplomas
from contestlib.reports.extracts import Extracts
from contestlib.reports.letters import Drafts
from contestlib.reports.pictures import Pictures
from contestlib.reports.protocol import protocol
from contestlib.reports.result_tables import Links
from contestlib.reports.wording import file_stems
from contestlib.storage.settings import Settings

Files = dict[str, bytes]  # by path within the export


class Documents:
    def __init__(
        self,
        judgement: Judgement,
        settings: Settings,
        pictures: Pictures,
        final: bool,
        fingerprint: dict[str, str],
        changes: list[Change] | None,
        template: Path | None,
    ) -> None:
        self._event = judgement, settings, pictures, final
        self._fingerprint, self._changes = fingerprint, changes
        self._reports = CheckReports(judgement, final)
        self._diplomas = Diplomas(judgement, settings, final, template, pictures)
        self._extracts = Extracts(*self._event)
        self._drafts = Drafts(judgement, settings)
        self._names = [entry.name for entry in judgement.entries]
        self._stems = file_stems([*self._names, *self._diplomas.by_holder])
        self.count = 6 + len(self._names)

    def steps(self) -> Iterator[Files]:
        """`count` steps."""
        judgement, settings, pictures, _final = self._event
        diplomas, stems = self._diplomas, self._stems
        document = protocol(*self._event, self._fingerprint, self._changes)
        yield {"protocol.docx": as_docx(document)}
        yield {"protocol.pdf": as_pdf(document)}
        yield {"protocol.xlsx": as_xlsx(document), CHIEF_REPORT: as_docx(chief_report(*self._event))}
        links = Links(
            {name: f"reports/{stems[name]}.html" for name in self._names},
            {holder: f"diplomas/{stems[holder]}.pdf" for holder in diplomas.by_holder},
        )
        yield site.index(*self._event, links, self._changes, self._fingerprint) | site.log_list(
            judgement, settings, pictures
        )
        yield {"diplomas.pdf": diplomas.as_pdf(diplomas.pages, for_print=True)} if diplomas.pages else {}
        teams = (holder for holder in diplomas.by_holder if holder not in links.reports)
        yield _published({links.diplomas[team]: diplomas.as_pdf(diplomas.by_holder[team]) for team in teams})
        with ThreadPoolExecutor(1) as typesetter:
            for number in range(len(self._names)):
                yield self._of_entry(number, links, typesetter)

    def _of_entry(self, number: int, links: Links, typesetter: Executor) -> Files:
        judgement, _settings, _pictures, final = self._event
        entry = judgement.entries[number]
        # Typst works outside Python's lock, so a second core sets the PDFs meanwhile.
        diploma = extract = None
        if pages := self._diplomas.by_holder.get(entry.name):
            diploma = typesetter.submit(copy_context().run, self._diplomas.as_pdf, pages)
        if number in self._extracts.placed:
            extract = typesetter.submit(copy_context().run, as_pdf, self._extracts.extract(number))
        report, stem = self._reports.report(number), self._stems[entry.name]
        public = {links.reports[entry.name]: as_html(report)}
        if diploma:
            public[links.diplomas[entry.name]] = diploma.result()
        attached = {Path(name).name: data for name, data in public.items()}
        summary, awards = self._reports.summary(number), {page["kind"] for page in pages or ()}
        letter = self._drafts.results(entry.name, entry.logs, final, summary, attached, awards)
        files = _published(public) | {f"reports/{stem}.txt": as_text(report), f"letters/{stem}.eml": letter}
        return files | ({f"extracts/{stem}.pdf": extract.result()} if extract else {})


def _published(files: Files) -> Files:
    """The site has copies of its own, so that publishing that one folder is enough."""
    return files | {f"site/{name}": data for name, data in files.items()}
