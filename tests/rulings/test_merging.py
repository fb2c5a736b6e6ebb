"""Judges who work apart, and what their copies come to."""

import random
import shutil

import pytest

from contestlib import Contest, ContestError
from tests.engine.tiny import DFO, A, B, C, D, files, round_robin
from tests.helpers import column, log
from tests.rulings.test_targets import two_entries


def same(one, other):
    return one.qsos.equals(other.qsos) and one.results.equals(other.results)


@pytest.mark.parametrize("prefer", ["ours", "theirs"])
@pytest.mark.parametrize("back", [None, "ours", "theirs"])
def test_merging_back_keeps_what_was_settled(contest, copy, prefer, back):
    contest.confirm(0)
    contest.credit(0)
    copy.void(0)
    contest.merge(copy.folder, prefer)
    assert copy.merge(contest.folder, back).empty
    assert same(contest, copy)
    assert contest.qsos.loc[0, "ruling"] == ("credit" if prefer == "ours" else "void")


def test_a_preference_settles_only_the_lines_in_conflict(contest, copy):
    contest.void([0, 1], both=False)
    contest.credit(1, both=False)
    copy.credit([0, 2], both=False)
    contest.merge(copy.folder, "ours")
    assert column(contest, A, "ruling")[:3] == ["void", "credit", "credit"]


def test_a_preference_settles_only_the_facts_in_conflict(contest, copy):
    contest.set_entry(B, subject="HK", municipality="Ours")
    copy.set_entry(B, subject="PK", check_log=True)
    contest.merge(copy.folder, "ours")
    assert contest.entries.set_index("entry").loc[B, ["subject", "municipality", "status"]].tolist() == [
        "HK",
        "Ours",
        "check",
    ]


def test_undoing_the_preferred_ruling_lets_the_other_stand(contest, copy):
    ours = contest.credit(0)
    copy.void(0)
    contest.merge(copy.folder, "ours")
    contest.undo(ours)
    assert contest.qsos.loc[0, "ruling"] == "void"


def test_a_conflict_settled_both_ways_is_a_conflict_again(contest, copy, tmp_path):
    contest.credit(0)
    copy.void(0)
    earlier = shutil.copy(contest.folder / "rulings.jsonl", tmp_path)
    contest.merge(copy.folder, "ours")
    copy.merge(earlier, "ours")
    assert len(contest.merge(copy.folder)) == 1
    contest.merge(copy.folder, "theirs")
    copy.merge(contest.folder)
    assert same(contest, copy) and contest.qsos.loc[0, "ruling"] == "void"


def test_opposite_rulings_from_two_notebooks_are_a_conflict(contest):
    other = Contest(contest.folder)
    first = contest.credit(0)
    other.void(0)
    contest.reload()
    assert contest.conflicts["our_id"].tolist() == [first]
    assert "conflicting_rulings" in set(contest.before_signing["code"])
    contest.settle(first)
    assert contest.conflicts.empty and contest.qsos.loc[0, "ruling"] == "credit"


def test_a_change_of_mind_is_no_conflict(contest):
    other = Contest(contest.folder)
    contest.credit(0)
    other.penalise(B, 1)
    other.void(0)
    assert other.conflicts.empty


def test_an_edited_ruling_is_not_merged_over(contest, tmp_path):
    contest.penalise(B, 1)
    edited = tmp_path / "edited.jsonl"
    edited.write_bytes((contest.folder / "rulings.jsonl").read_bytes().replace(b'"points":1', b'"points":5'))
    with pytest.raises(ContestError, match="edited"):
        contest.merge(edited)


def said(contest):
    """What each line and entry has at first hand: its own facts and marks, and not what follows from others'."""
    lines = (
        contest.qsos[["time", "rcvd_serial", "ruling"]].astype(str).replace({"confirm": "", "correct": ""})
    )
    results = contest.results.drop_duplicates("station").set_index("station").sort_index()
    fines = {call: len(contest.score_parts(call).query("kind == 'penalty'")) for call in results.index}
    return lines, {call: (row["status"], row["subject"], fines[call]) for call, row in results.iterrows()}


def rule_at_random(contest, chance):
    """Makes a ruling; returns the lines and the entries that it names."""
    line, call = chance.randrange(12), chance.choice([A, B, C, D])
    own = contest.qsos.query("station == @call").index.tolist()
    on_line = [
        lambda: contest.credit(line, both=False),
        lambda: contest.void(line, both=False),
        lambda: contest.confirm(line, both=False),
        lambda: contest.correct(line, "rcvd_serial", str(chance.randrange(1, 4))),
        lambda: contest.correct(line, "time", f"2025-02-28 12:{chance.randrange(60):02}"),
    ]
    on_entry = [
        lambda: contest.penalise(call, **chance.choice([{"points": 1}, {"percent": 50}])),
        lambda: chance.choice([contest.remove, contest.disqualify, contest.reinstate])(call),
        lambda: contest.set_entry(call, subject=chance.choice(["HK", "AM", "PK"])),
    ]
    kind = chance.random()
    if kind < 0.5:
        return chance.choice(on_line)(), {line}, set()
    if kind < 0.9:
        return chance.choice(on_entry)(), set(), {call}
    return contest.shift_clock(call, chance.choice([-5, 5])), set(own), set()


@pytest.mark.parametrize("seed", range(6))
def test_only_what_is_named_changes_and_the_copies_converge(contest, copy, seed):
    chance, named = random.Random(seed), {}
    for step in range(24):
        own, other = chance.sample([contest, copy], 2)
        lines, entries = said(own)
        action, standing = (
            chance.random(),
            [each for each in own.journal.query("in_force")["id"] if each in named],
        )
        if action < 0.15:
            own.merge(other.folder, chance.choice(["ours", "theirs"]))
            continue
        if action < 0.25:
            again = chance.choice(round_robin()).replace("END-OF", f"SOAPBOX: {step}\nEND-OF").encode()
            for each in (own, other):
                each.add_logs({f"again-{step}.log": again})
            reached = set(), set()
        elif action < 0.4 and standing:
            reached = named[ruling := chance.choice(standing)]
            own.undo(ruling)
        else:
            ruling, *reached = rule_at_random(own, chance)
            named[ruling] = reached
        lines_now, entries_now = said(own)
        assert set(lines.index[(lines != lines_now).any(axis=1)]) <= reached[0]
        assert {call for call in entries if entries[call] != entries_now[call]} <= reached[1]
        assert "stale_ruling" not in set(own.findings["code"])
    contest.merge(copy.folder, chance.choice(["ours", "theirs"]))
    assert copy.merge(contest.folder).empty
    assert same(contest, copy) and same(contest, Contest(copy.folder))


def minutes(contest):
    return contest.log_of(A)["time"].dt.minute.tolist()


@pytest.mark.parametrize(
    ("theirs", "expected"),
    [
        ({"qsos": [1, 2]}, [6, 11, 17, 35, 40, 45]),
        ({"first": 1, "last": 3}, [6, 11, 17, 37, 40, 45]),
        ({}, [6, 11, 17, 37, 42, 47]),
    ],
)
@pytest.mark.parametrize("ours", [{"qsos": [0, 1]}, {"first": 0, "last": 1}])
def test_a_shift_yields_only_on_the_lines_that_both_judges_shifted(contest, copy, ours, theirs, expected):
    contest.shift_clock(A, 1, **ours)
    copy.shift_clock(A, 2, **theirs)
    assert len(contest.merge(copy.folder, "ours")) == 1
    assert copy.merge(contest.folder).empty
    assert minutes(contest) == minutes(copy) == expected


def test_a_withdrawal_does_not_take_another_judge_s_file_of_the_same_name(contest, copy):
    contest.add_logs({"new.log": log("R0ZZ", location="HK01").encode()})
    copy.add_logs({"new.log": log("R0YY", location="HK01").encode()})
    contest.withdraw("new.log")
    copy.merge(contest.folder)
    assert "R0YY" in set(copy.logs["station"])


def test_shifts_of_a_calls_two_entries_do_not_conflict(tmp_path):
    contest, later = two_entries(tmp_path / "ours")
    contest.add_logs(later)
    copy = Contest(shutil.copytree(contest.folder, tmp_path / "theirs"))
    contest.shift_clock("R3AZ SOLB", 5)
    copy.shift_clock("R3AZ SOHB", 7)
    assert contest.merge(copy.folder).empty
    assert contest.qsos["time"].dt.minute.tolist() == [23, 21]


def test_one_penalty_under_two_calls_is_a_conflict(contest, copy):
    contest.rename(B, "R0JB/P")
    contest.penalise("R0JB/P", points=2)
    copy.penalise(B, points=2)
    assert len(contest.merge(copy.folder, "ours")) == 1
    assert len(contest.score_parts("R0JB/P").query("kind == 'penalty'")) == 1


def test_two_judges_may_give_a_station_the_same_call(contest, copy):
    for each in (contest, copy):
        each.rename(B, "R0JB/P")
    contest.merge(copy.folder)
    assert "R0JB/P" in set(contest.results["station"])
    assert "stale_ruling" not in set(contest.findings["code"])


def test_last_years_journal_is_not_merged(contest, copy, tmp_path):
    old = Contest.create(tmp_path / "old", DFO, start="2024-02-23T12:00")
    old.add_logs(files(log.replace("2025-02-28", "2024-02-23") for log in round_robin()))
    old.disqualify(A)
    with pytest.raises(ContestError, match="another contest"):
        contest.merge(old.folder)
    copy.configure(start="2025-02-28T12:01")
    copy.remove(B)
    contest.merge(copy.folder)
    assert contest.journal["kind"].tolist() == ["remove"]


@pytest.mark.parametrize("seed", range(3))
def test_three_copies_and_second_notebooks_converge(contest, tmp_path, seed):
    chance = random.Random(seed)
    first, *others = copies = [Contest(shutil.copytree(contest.folder, tmp_path / name)) for name in "abc"]
    for _step in range(24):
        (own, other), action = chance.sample(copies, 2), chance.random()
        if action < 0.25:
            own.merge(other.folder, chance.choice(["ours", "theirs"]))
        elif action < 0.4 and len(own.journal):
            own.undo(chance.choice(own.journal["id"].tolist()))
        else:
            rule_at_random(Contest(own.folder) if action < 0.5 else own, chance)
    for other in others:
        first.merge(other.folder, chance.choice(["ours", "theirs"]))
    assert all(other.merge(first.folder).empty and same(other, first) for other in others)
