"""Rules that an installed package offers."""

import pytest

from contestlib import Contest, ContestError
from contestlib.cli import main
from contestlib.core.resources import bundled_regulations
from tests.engine.tiny import DFO, A, files, round_robin
from tests.helpers import column


def offer(folder, name):
    """Lays a package into a folder, as pip would."""
    about = folder / f"{name}-1.2.dist-info"
    about.mkdir(parents=True)
    (about / "METADATA").write_text(f"Name: {name}\nVersion: 1.2\n", encoding="utf-8")
    (about / "entry_points.txt").write_text(f"[contestlib.rules]\n{name} = {name}:points\n", encoding="utf-8")
    (folder / f"{name}.py").write_text(
        'def points(qsos): return (qsos["subject"] == "AM") * 10', encoding="utf-8"
    )


def contest_using(name, tmp_path):
    rule = f'\n[[scoring]]\nkind = "custom"\nclause = "99"\nfunction = "{name}"\n'
    path = tmp_path / "mine.toml"
    path.write_text(bundled_regulations()[DFO].read_text(encoding="utf-8") + rule, encoding="utf-8")
    contest = Contest.create(tmp_path / "contest", path)
    contest.add_logs(files(round_robin()))
    return contest


def test_the_command_line_reaches_it_and_the_fingerprint_names_it(tmp_path, monkeypatch):
    offer(tmp_path / "site", "club_rules")
    monkeypatch.syspath_prepend(tmp_path / "site")
    contest = contest_using("club_rules", tmp_path)
    assert column(contest, A, "points") == [11, 1, 1, 11, 1, 1]
    assert contest.fingerprint["rules"] == "club_rules (club_rules 1.2)"
    assert main(["judge", str(contest.folder)]) == 0
    assert "club_rules 1.2" in (contest.folder / "out/site/index.html").read_text(encoding="utf-8")


def test_a_contest_folder_cannot_offer_code(tmp_path, monkeypatch):
    contest = contest_using("smuggled", tmp_path)
    offer(contest.folder, "smuggled")
    monkeypatch.syspath_prepend(contest.folder)
    with pytest.raises(ContestError, match="Install the package"):
        column(contest, A)
