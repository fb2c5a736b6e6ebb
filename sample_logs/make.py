"""Make the sample contests again: `python sample_logs/make.py [REGULATION ...]`."""

import shutil
import sys
from datetime import timedelta
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime
from pathlib import Path
from typing import Any

from contestlib.regulation import Regulation, load_regulation
from contestlib.simulation import Simulated, simulate
from contestlib.simulation.stations import FAR_PREFIXES

_NORDIC = ("ES", "YL", "LY", "OH", "SM", "LA", "OZ")
_WORLD = ("DL", "OK", "EW", "LY", "UN", *FAR_PREFIXES)
SAMPLES: dict[str, dict[str, Any]] = {
    "dfo-ssb-2025": {"stations": 40, "qsos": 3000, "seed": 2},
    "russia-cw-2023": {"stations": 64, "qsos": 4000},
    "irkutsk-ssb-2025": {"stations": 48, "qsos": 3000},
    "snezhinka-2017": {"stations": 52, "qsos": 3400},
    "snezhinka-swl-2016": {"stations": 24, "qsos": 1500},
    "perm-vhf-2013": {"stations": 24, "qsos": 1200},
    "lz-field-day-2017": {"stations": 20, "qsos": 900, "prefixes": ("LZ",)},
    "nrau-baltic-2022-cw": {"stations": 30, "qsos": 1000, "prefixes": _NORDIC},
    "nrau-baltic-2022-ssb": {"stations": 30, "qsos": 1000, "prefixes": _NORDIC, "seed": 2},
    "popov-cup-2026": {"stations": 20, "qsos": 600},
    "russian-dx-2027": {"stations": 28, "qsos": 900, "prefixes": _WORLD},
    "russian-160-2025": {"stations": 20, "qsos": 500},
    "russian-ww-digital-2026": {"stations": 20, "qsos": 600, "prefixes": _WORLD},
    "iaru-hf-2026": {"stations": 20, "qsos": 600, "prefixes": _WORLD},
    "electron-progress-2016": {"stations": 16, "qsos": 400, "prefixes": ("LZ",)},
    "vkv-pa-2026": {"stations": 24, "qsos": 300, "prefixes": ("OK", "OM", "SP", "DL")},
}


def sample(name: str) -> dict[str, bytes]:
    """A simulated contest in which one log was sent twice and, where there is a deadline, one came late."""
    regulation = load_regulation(name)
    simulated = simulate(regulation, **SAMPLES[name])
    files = dict(simulated.files)
    twice, late = ([file for file in files if file.endswith((".log", ".cbr"))] or [*files])[-12:][:2]
    files[f"first_{twice}"] = _cut_short(simulated, twice)
    if regulation.logs.scored_days is not None:
        letter = _letter(regulation, regulation.logs.scored_days, late, files.pop(late))
        files[f"{Path(late).stem}.eml"] = letter
    return files


def _cut_short(simulated: Simulated, file: str) -> bytes:
    lines = simulated.files[file].splitlines(keepends=True)
    qsos = simulated.truth[simulated.truth["file"] == file]
    return b"".join([*lines[: -1 - len(qsos) // 2], lines[-1]])


def _letter(regulation: Regulation, days: int, file: str, data: bytes) -> bytes:
    letter = EmailMessage(SMTP)
    letter["From"] = f"{Path(file).stem.lower()}@example.org"
    letter["To"] = "judges@example.org"
    letter["Subject"] = Path(file).stem
    letter["Date"] = format_datetime(regulation.period.day_after(days) + timedelta(hours=9))
    letter.set_content("Simulated letter: the sender and the log are invented.")
    letter.add_attachment(data, maintype="application", subtype="octet-stream", filename=file)
    letter.set_boundary("sample")
    return letter.as_bytes()


if __name__ == "__main__":
    for name in sys.argv[1:] or SAMPLES:
        files = sample(name)
        folder = Path(__file__).parent / name / "logs"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        for file, data in files.items():
            (folder / file).write_bytes(data)
