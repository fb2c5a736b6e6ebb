"""An invented regulation with a point per QSO, to which each test adds the clauses that it is about."""

from itertools import count

import pytest
import tomlkit

from tests.regulations.scene import Scene

SERIAL, AREA = {"name": "serial", "kind": "serial"}, {"name": "area", "kind": "number"}
SECTIONS = {
    "period": {"start": tomlkit.datetime("2025-03-01T10:00:00Z"), "tours": [{"minutes": 60, "count": 4}]},
    "air": {"bands": ["80M", "40M"], "modes": ["CW", "PH"]},
    "exchange": {"fields": [SERIAL, AREA]},
    "crosscheck": {"tolerance_minutes": 2},
    "scoring": [{"kind": "points", "points": 1}],
    "categories": [{"id": "ALL", "title": "Everybody"}],
}
WITHOUT_A_CLAUSE = ("protocol", "values", "calendar")


@pytest.fixture
def cup(tmp_path):
    """Make an empty scene: `cup(awards=[{...}])`. A keyword is a section of the regulation file.

    A table is laid over the usual one, and a list takes its place. Clauses are filled in. The contest begins at
    10:00, has four tours of an hour, and its stations send a serial and the area 1.
    """
    numbers = count(1)

    def scene(sends="{n:03} {x}", **sections):
        regulation = {"id": "cup", "title": "Cup", "language": "en"}
        for name, section in (SECTIONS | sections).items():
            clause = {} if name in WITHOUT_A_CLAUSE else {"clause": name}
            if isinstance(section, list):
                regulation[name] = [clause | rule for rule in section]
            else:
                regulation[name] = clause | SECTIONS.get(name, {}) | section
        path = tmp_path / f"cup-{next(numbers)}.toml"
        path.write_text(tomlkit.dumps(regulation), encoding="utf-8")
        return Scene(path, sends, "1", 3520)

    return scene
