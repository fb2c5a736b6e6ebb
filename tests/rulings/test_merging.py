"""Judges who work apart, and what their copies come to."""

import random
import shutil

import pytest

from contestlib import Contest, ContestError
from tests.engine.tiny import A, B, C, D, round_robin
from tests.helpers import column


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
