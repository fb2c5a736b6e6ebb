import runpy
from pathlib import Path

UPDATE = Path(__file__).parents[2] / "docs" / "regulations" / "update.py"


def test_the_readings_on_the_pages_are_those_of_the_files():
    pages = runpy.run_path(str(UPDATE))["pages"]()
    assert set(pages) == set(UPDATE.parent.glob("*.md"))
    stale = [path.name for path, text in pages.items() if path.read_text(encoding="utf-8") != text]
    assert stale == [], "run python docs/regulations/update.py"
