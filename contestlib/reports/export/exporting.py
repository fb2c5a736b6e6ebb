"""Everything that the panel hands in and publishes, written at once; and whether it still holds."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from itertools import count
from pathlib import Path

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.engine.judging import Judgement
from contestlib.reports.changes import (
    MANIFEST,
    Manifest,
    changed_inputs,
    changes_between,
    file_digest,
    read_manifest,
    standings_of,
)
from contestlib.reports.content import Pictures
from contestlib.reports.documents.certificates import Diplomas, Extracts
from contestlib.reports.documents.check_reports import CheckReports
from contestlib.reports.documents.chief_report import CHIEF_REPORT, chief_report
from contestlib.reports.documents.letters import Drafts
from contestlib.reports.documents.protocol import (
    Sitting,
    protocol,
    site_index,
    site_log_list,
    telling_readings,
)
from contestlib.reports.documents.result_tables import Links
from contestlib.reports.export.editions import Edition, Past
from contestlib.reports.export.table_files import draft_tables, fit_to_publish, write_qso_sheet
from contestlib.reports.renderers.as_docx import as_docx
from contestlib.reports.renderers.as_page import as_html, as_text
from contestlib.reports.renderers.as_pdf import as_pdf
from contestlib.reports.renderers.as_xlsx import as_xlsx
from contestlib.reports.wording import file_stems
from contestlib.storage.folder import Settings
from contestlib.storage.writing import cause_of, drafting, failing_as, replace_all

Files = dict[str, bytes]  # by path within the export
_QSO_SHEET = "qsos.xlsx"
_TABLE_STEPS, _COMMON_STEPS = 2, 6  # of the progress; each entry adds one more


class Documents:
    """All the documents of one export, made step by step so that the judge sees the progress."""

    def __init__(
        self,
        judgement: Judgement,
        settings: Settings,
        pictures: Pictures,
        final: bool,
        template: Path | None,
    ) -> None:
        self._judgement, self._settings, self._pictures = judgement, settings, pictures
        self._diplomas = Diplomas(judgement, settings, final, template, pictures)
        self._extracts = Extracts(judgement, settings, pictures, final)
        self._names = [entry.name for entry in judgement.entries]
        self._stems = file_stems([*self._names, *self._diplomas.by_holder])
        self._links = Links(
            {name: f"reports/{self._stems[name]}.html" for name in self._names},
            {holder: f"diplomas/{self._stems[holder]}.pdf" for holder in self._diplomas.by_holder},
        )
        self.count = _COMMON_STEPS + len(self._names)

    @contextmanager
    def in_the_making(self, hold_sitting: Callable[[], Sitting]) -> Iterator[Iterator[Files]]:
        """Start on the PDFs, and give the `count` steps, each as the files that it has made.

        Typst works outside Python's lock, so other cores set the PDFs meanwhile. Each of the two templates has a thread
        of its own, since a compiler serves one thread at a time. `hold_sitting` judges the contest again under other
        interpretations, so it is called only when those threads have work.
        """
        diplomas, extracts = self._diplomas, self._extracts
        for_diplomas, for_protocols = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        try:
            self._diploma_of = {
                holder: for_diplomas.submit(copy_context().run, diplomas.as_pdf, diplomas.by_holder[holder])
                for holder in dict.fromkeys([*self._names, *diplomas.by_holder])
                if holder in diplomas.by_holder
            }
            self._all_diplomas = diplomas.pages and for_diplomas.submit(
                copy_context().run, diplomas.as_pdf, diplomas.pages, True
            )
            self._extract_of = {
                number: for_protocols.submit(copy_context().run, as_pdf, extracts.extract(number))
                for number in extracts.placed
            }
            self._sitting = hold_sitting()
            self._protocol = protocol(self._judgement, self._settings, self._pictures, self._sitting)
            self._protocol_pdf = for_protocols.submit(copy_context().run, as_pdf, self._protocol)
            yield self._steps()
        finally:
            for typesetter in (for_diplomas, for_protocols):
                typesetter.shutdown(cancel_futures=True)

    def _steps(self) -> Iterator[Files]:
        """Yield the documents, those that are being set on other threads last."""
        judgement, settings, pictures, sitting = (
            self._judgement,
            self._settings,
            self._pictures,
            self._sitting,
        )
        yield {"protocol.docx": as_docx(self._protocol)}
        report = chief_report(judgement, settings, pictures, sitting.final)
        yield {"protocol.xlsx": as_xlsx(self._protocol), CHIEF_REPORT: as_docx(report)}
        yield site_index(judgement, settings, pictures, sitting, self._links) | site_log_list(
            judgement, settings, pictures
        )
        reports, drafts = CheckReports(judgement, sitting.final), Drafts(judgement, settings)
        for number in range(len(self._names)):
            yield self._of_entry(number, reports, drafts)
        # What is left of the diplomas is the teams'.
        teams = {self._links.diplomas[team]: pdf.result() for team, pdf in self._diploma_of.items()}
        yield _published(teams) | (
            {"diplomas.pdf": self._all_diplomas.result()} if self._all_diplomas else {}
        )
        yield {
            f"extracts/{self._stems[self._names[number]]}.pdf": pdf.result()
            for number, pdf in self._extract_of.items()
        }
        yield {"protocol.pdf": self._protocol_pdf.result()}

    def _of_entry(self, number: int, reports: CheckReports, drafts: Drafts) -> Files:
        entry = self._judgement.entries[number]
        report, stem = reports.report(number), self._stems[entry.name]
        public = {self._links.reports[entry.name]: as_html(report)}
        if diploma := self._diploma_of.pop(entry.name, None):
            public[self._links.diplomas[entry.name]] = diploma.result()
        attached = {Path(name).name: data for name, data in public.items()}
        awards = {page["kind"] for page in self._diplomas.by_holder.get(entry.name, ())}
        letter = drafts.results(
            entry.name, entry.logs, self._sitting.final, reports.summary(number), attached, awards
        )
        return _published(public) | {f"reports/{stem}.txt": as_text(report), f"letters/{stem}.eml": letter}


def _published(files: Files) -> Files:
    """The site has copies of its own, so that publishing that one folder is enough."""
    return files | {f"site/{name}": data for name, data in files.items()}


def export(
    judgement: Judgement,
    settings: Settings,
    out: Path,
    *,
    final: bool,
    fingerprint: dict[str, str],
    judged_under: Callable[[dict[str, str]], Judgement],
    editions: Sequence[Edition] = (),
    template: Path | None = None,
    pictures: Pictures | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[Path]:
    """Write it all in the current language. A failure leaves the previous export whole.

    A final protocol is set against the `editions` that were issued before it. `judged_under` judges the contest
    under other readings, to find those that the protocol must state. Returns the paths of the files.
    """
    start = judgement.regulation.period.start_utc
    try:
        with drafting(out) as drafts:
            previous, standings = read_manifest(out), standings_of(judgement)
            past = Past(editions, previous, start, fingerprint)
            preliminary = past.preliminary if final else standings
            changes = past.comparisons(standings) if final else []

            def hold_sitting() -> Sitting:
                readings = list(telling_readings(judgement, settings, judged_under))
                return Sitting(past.day_of_sitting(final, standings), final, readings, changes, fingerprint)

            documents = Documents(judgement, settings, pictures or Pictures(), final, template)
            names: list[str] = []
            with documents.in_the_making(hold_sitting) as steps:
                for done, written in enumerate(_draft(judgement, steps, drafts), 1):
                    names += written
                    if progress:
                        progress(done, documents.count + _TABLE_STEPS)
            digests = {name: file_digest(drafts / name) for name in names}
            manifest = Manifest(
                final=final,
                fingerprint=fingerprint,
                standings=standings,
                preliminary=preliminary,
                files=digests,
                start=start,
            )
            before = previous.files if previous else {}
            names += _write({MANIFEST: manifest.as_bytes()} | _remarks(out, before), drafts)
            # A file that the judge has edited since is theirs now.
            outdated = [name for name in before.keys() - digests if file_digest(out / name) == before[name]]
            replace_all(drafts, out, names, outdated)
    except OSError as error:
        raise ContestError(
            _(
                "The export failed at {file}: {cause}. Close the file if it is open, "
                "check that the disk has room, and export again. The previous export is kept.",
                file=error.filename or out,
                cause=cause_of(error),
            )
        ) from None
    return [out / name for name in names]


def _draft(judgement: Judgement, steps: Iterator[Files], drafts: Path) -> Iterator[list[str]]:
    yield draft_tables(judgement, drafts)
    with failing_as(drafts / _QSO_SHEET):
        write_qso_sheet(fit_to_publish(judgement), drafts / _QSO_SHEET)
    yield [_QSO_SHEET]
    for files in steps:
        yield _write(files, drafts)


def _remarks(out: Path, before: dict[str, str]) -> Files:
    """The chief judge's report is meant to be written in, so an edited one is kept under another name."""
    report = out / CHIEF_REPORT
    if file_digest(report) in ("", before.get(CHIEF_REPORT)):
        return {}
    names = (f"{report.stem}-edited-{number}{report.suffix}" for number in count(1))
    return {next(name for name in names if not (out / name).exists()): report.read_bytes()}


def write_files(files: Files, out: Path, instead_of: str = "") -> list[Path]:
    """Some files apart from a full export. Others that fit the pattern `instead_of` are no longer due."""
    with drafting(out) as drafts:
        earlier = {path.relative_to(out).as_posix() for path in out.glob(instead_of)} if instead_of else set()
        replace_all(drafts, out, _write(files, drafts), sorted(earlier - files.keys()))
    return [out / name for name in files]


def _write(files: Files, folder: Path) -> list[str]:
    for name, data in files.items():
        with failing_as(folder / name):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
    return list(files)


def verify(judgement: Judgement, out: Path, fingerprint: dict[str, str]) -> list[str]:
    """What has changed since the export in `out`; nothing when it still follows from the contest."""
    manifest = read_manifest(out)
    if manifest is None:
        raise ContestError(
            _("{folder} holds no full export to verify. Export the documents first.", folder=out)
        )
    then = manifest.fingerprint
    inputs = [_("Changed since the export: {what}.", what=name) for name in changed_inputs(then, fingerprint)]
    results = [
        f"{' '.join(filter(None, (change.who, change.category)))}: {change.what} {change.was} → {change.now}"
        for change in changes_between(manifest.standings, standings_of(judgement))
    ]
    # Another version that reaches the same results is no reason to doubt them.
    if results and then.get("version") != fingerprint["version"]:
        inputs.append(
            _(
                "Exported by contestlib {old}; this is {new}.",
                old=then.get("version"),
                new=fingerprint["version"],
            )
        )
    if inputs and not results:
        results = [_("The standings are unchanged.")]
    return [*inputs, *results, *_altered(manifest, out)]


def _altered(manifest: Manifest, out: Path) -> Iterator[str]:
    for name, digest in manifest.files.items():
        # A mail program may move or rewrite a draft that it sends.
        if name.startswith("letters/"):
            continue
        try:
            found = file_digest(out / name)
        except OSError as error:
            yield f"{name}: {cause_of(error)}"
            continue
        if not found:
            yield _("The exported file {file} is missing.", file=name)
        elif found != digest and name != CHIEF_REPORT:
            yield _("The exported file {file} was changed after the export.", file=name)
