"""Where the bundled notebooks, regulations and sample contests lie."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel holds them inside the package, a checkout beside it.
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

NOTEBOOKS = _ROOT / "notebooks"
REGULATIONS = _ROOT / "regulations"
SAMPLE_LOGS = _ROOT / "sample_logs"


def bundled_regulations() -> dict[str, Path]:
    return {path.stem: path for path in sorted(REGULATIONS.glob("*.toml"))}
