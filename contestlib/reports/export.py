"""Everything that the panel hands in and publishes, written at once; and whether it still holds."""

from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, current_language
from contestlib.engine.judging import Judgement
from contestlib.reports.as_docx import as_docx
from contestlib.reports.as_page import as_html, as_text
from contestlib.reports.as_pdf import as_pdf
from contestlib.reports.as_xlsx import as_xlsx
from contestlib.reports.changes import Change, changes_between, standings_of
from contestlib.reports.check_reports import CheckReports
from contestlib.reports.content import Document, Text
from contestlib.reports.csv_files import write_tables
from contestlib.reports.diplomas import Diplomas
from contestlib.reports.manifest import INPUTS, MANIFEST, PYTHON_RULES, Manifest, file_digest, read_manifest
from contestlib.reports.protocol import changes_section, fingerprint_line, protocol
from contestlib.reports.replacing import replace_all
from contestlib.reports.result_tables import ResultTables
from contestlib.reports.wording import dates, file_stems, stage
from contestlib.storage.settings import Settings

Files = dict[str, bytes]  # by path within the export


def export(
    judgement: Judgement,
    settings: Settings,
    out: Path,
    *,
    final: bool,
    fingerprint: dict[str, str],
    template: Path | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[Path]:
    """Write it all in the current language. A failure leaves the previous export whole."""
    previous, standings = read_manifest(out), standings_of(judgement)
    preliminary = (previous.preliminary if previous else None) if final else standings
    changes = list(changes_between(preliminary, standings)) if final and preliminary is not None else None
    documents = _Documents(judgement, settings, final, fingerprint, changes, template)
    try:
        out.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=out, prefix=".saving-", ignore_cleanup_errors=True) as scratch:
            drafts = Path(scratch)
            names = [path.name for path in write_tables(judgement, drafts)]
            for done, files in enumerate(documents.steps(), 1):
                names += _write(files, drafts)
                if progress:
                    progress(done, documents.count)
            digests = {name: file_digest(drafts / name) for name in names}
            manifest = Manifest(
                final=final,
                fingerprint=fingerprint,
                standings=standings,
                preliminary=preliminary,
                files=digests,
            )
            names += _write({MANIFEST: manifest.model_dump_json(indent=1).encode()}, drafts)
            # A file that the judge has edited since is theirs now.
            before = previous.files if previous else {}
            outdated = [name for name in before.keys() - digests if file_digest(out / name) == before[name]]
            replace_all(drafts, out, names, outdated)
    except OSError as error:
        raise ContestError(
            _(
                "The export failed at {file}: {cause}. Close the file if it is open, "
                "check that the disk has room, and export again. The previous export is kept.",
                file=error.filename or out,
                cause=error.strerror or error,
            )
        ) from None
    return [out / name for name in names]


def _write(files: Files, folder: Path) -> list[str]:
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return list(files)


class _Documents:
    def __init__(
        self,
        judgement: Judgement,
        settings: Settings,
        final: bool,
        fingerprint: dict[str, str],
        changes: list[Change] | None,
        template: Path | None,
    ) -> None:
        self._protocol = protocol(judgement, settings, final, fingerprint, changes)
        self._reports = CheckReports(judgement, final)
        self._diplomas = Diplomas(judgement, settings, final, template)
        self._names = [entry.name for entry in judgement.entries]
        self._stems = file_stems([*self._names, *self._diplomas.by_holder])
        links = {name: f"reports/{self._stems[name]}.html" for name in self._names}
        blocks = [
            Text(str(judgement.regulation.title), "title"),
            Text(f"{dates(judgement.regulation)}. {stage(final)}", "subtitle"),
            *ResultTables(judgement, links).blocks(),
            *changes_section(changes),
            fingerprint_line(fingerprint),
        ]
        self._site = Document(self._protocol.title, current_language(), blocks)
        self.count = 4 + len(self._names) + len(self._diplomas.by_holder)

    def steps(self) -> Iterator[Files]:
        """`count` steps of similar weight."""
        diplomas = self._diplomas
        yield {"protocol.docx": as_docx(self._protocol)}
        yield {"protocol.pdf": as_pdf(self._protocol)}
        yield {"protocol.xlsx": as_xlsx(self._protocol), "site/index.html": as_html(self._site)}
        yield {"diplomas.pdf": diplomas.as_pdf(diplomas.pages)} if diplomas.pages else {}
        for holder, pages in diplomas.by_holder.items():
            yield {f"diplomas/{self._stems[holder]}.pdf": diplomas.as_pdf(pages)}
        for number, name in enumerate(self._names):
            report, path = self._reports.report(number), f"reports/{self._stems[name]}"
            page = as_html(report)
            # The site has copies of its own, so that publishing that one folder is enough.
            yield {f"{path}.txt": as_text(report), f"{path}.html": page, f"site/{path}.html": page}


def verify(judgement: Judgement, out: Path, fingerprint: dict[str, str]) -> list[str]:
    """What has changed since the export in `out`; nothing when it still follows from the contest."""
    manifest = read_manifest(out)
    if manifest is None:
        raise ContestError(
            _("{folder} holds no full export to verify. Export the documents first.", folder=out)
        )
    then = manifest.fingerprint
    inputs = [
        _("Changed since the export: {what}.", what=name)
        for key, name in (INPUTS | {"rules": PYTHON_RULES}).items()
        if key in then and then[key] != fingerprint.get(key)
    ]
    results = [
        f"{' '.join(filter(None, (each.who, each.category)))}: {each.what} {each.was} → {each.now}"
        for each in changes_between(manifest.standings, standings_of(judgement))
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
        try:
            found = file_digest(out / name)
        except OSError as error:
            yield f"{name}: {error.strerror}"
            continue
        if not found:
            yield _("The exported file {file} is missing.", file=name)
        elif found != digest:
            yield _("The exported file {file} was changed after the export.", file=name)
