"""The agenda asks what only a person can decide, and nothing else."""

import zipfile

import pytest

from contestlib import Contest, ContestError
from contestlib.tables.of_agenda import MOST_OPEN
from tests.faults.air import DFO, FAR_EAST, SNEZHINKA, A, Air, B, C, D, E, helped
from tests.helpers import column, result


def asked(contest):
    """The open questions but for those on the set-up: by code, the station and whether a medal can move."""
    agenda = contest.agenda.query("is_open and code not in ('panel', 'calendar_number')")
    return {row.code: (row.station, row.moves_medal) for row in agenda.itertuples()}


def miscopied():
    """A and B are level but for one QSO on 160 m, in which B miscopied the number."""
    air = Air().everybody()
    air.work(35, B, C, 1900)[0]["rcvd"] = "009 PK01"
    return air


def test_a_faultless_contest_asks_nothing():
    assert asked(Air().everybody().judged()) == {}


def test_one_answer_approves_every_verdict_that_the_text_settles(tmp_path):
    contest = miscopied().folder(tmp_path)
    assert asked(contest) == {"approve_check": ("", True)} and not contest.medals["safe"].all()
    with pytest.raises(ContestError, match="not ready"):
        contest.export(final=True, tables_only=True)
    before = contest.results
    ruling = contest.leave("approve_check", judge="Пробин")
    assert asked(contest) == {} and contest.medals["safe"].all() and contest.results.equals(before)
    assert contest.journal["kind"].tolist() == ["approve_check"] and contest.disputes["reviewed"].all()
    contest.export(final=True, language="en")
    protocol = zipfile.ZipFile(tmp_path / "out" / "protocol.docx").read("word/document.xml").decode()
    assert protocol.count("approved the results of the computer") == 1
    contest.undo(ruling)
    assert "approve_check" in asked(contest)


def test_the_approval_outlives_a_ruling_on_a_qso_and_lapses_with_a_new_log(tmp_path):
    air = miscopied()
    contest = air.folder(tmp_path)
    contest.leave("approve_check")
    contest.void(0, reason="Not on the recording")
    assert asked(Contest(tmp_path)) == {}
    air.lines[D].pop()
    contest.set_log(contest.add_logs({"again.log": air.log(D)})[0], use=True)
    assert "approve_check" in asked(contest)


def test_a_question_left_as_it_is_stays_closed_until_its_evidence_changes(tmp_path):
    air = helped()
    contest = air.folder(tmp_path)
    (key,) = contest.agenda.index
    with pytest.warns(UserWarning, match=f"{B}: Points from a few logs"):
        contest.export(final=True, tables_only=True)
    contest.leave(key)
    assert asked(Contest(tmp_path)) == {} and contest.before_signing.empty
    with pytest.raises(ContestError, match="no such open question"):
        contest.leave(key)
    air.work(70, B, "R0ZFF")
    for name in contest.add_logs({f"{call} again": air.log(call) for call in (B, "R0ZFF")}):
        contest.set_log(name, use=True)
    assert asked(contest) == {"points_from_few": (B, True)}


def test_the_best_score_left_out_for_want_of_a_rank():
    air = Air(R0CAA={"operators": "Забывчивый, Иван, Ильич, 1970"}).everybody()
    air.work(35, A, B, 1900)
    air.work(36, A, C, 1900)
    contest = air.judged()
    assert asked(contest) == {"no_rank": (A, True)} and A in " ".join(contest.before_signing["message"])


def test_one_qso_written_three_times_with_different_numbers():
    air = Air().everybody()
    line, _theirs = air.work(35, B, C, 1900)
    air.lines[B][-1:] = [line | {"rcvd": f"{guess:03} PK01"} for guess in (4, 6, 5)]
    contest = air.judged()
    assert asked(contest)["written_again"] == (B, True)
    assert "If voided: R0CBB: 26 → 20" in contest.agenda.query("code == 'written_again'")["stake"].item()


def test_two_logs_that_fit_one_line():
    """A logged R0CBC and 005 HK02. Both B and R0CBD have A at that minute and sent just that."""
    air = Air(FAR_EAST | {"R0CBD": "HK02"}).everybody(calls=[*FAR_EAST, "R0CBD"])
    line, theirs = air.work(35, A, B, 1900)
    line["call"] = "R0CBC"
    air.lines["R0CBD"].append(theirs | {"rcvd": "016 HK01"})
    assert asked(air.judged())["rival_pairing"] == (A, True)


def test_a_repeat_moved_into_the_next_tour_is_asked_and_stops_nothing():
    air = Air().everybody()
    air.work(28, B, C)[0]["minute"] = 30
    contest = air.judged()
    assert asked(contest) == {"tour_decides_repeat": (C, True)}
    assert (
        not contest.medals.query("station == @B")["safe"].all() and not contest.before_signing["stops"].any()
    )
    contest.leave(contest.agenda.index[0])
    assert asked(contest) == {} and contest.medals["safe"].all()


def test_a_ruling_with_no_reason():
    contest = miscopied().judged()
    contest.credit(contest.disputes)
    assert asked(contest) == {"no_reason": (B, True)}


@pytest.mark.parametrize("both", [False, True])
def test_a_struck_qso_stays_struck_when_it_returns_a_minute_later(both, tmp_path):
    air = Air().everybody()
    line, _theirs = air.work(35, A, B, 1900)
    contest = air.folder(tmp_path)
    contest.void(contest.qsos.query("station == @A and band == '160M'"), both=both, reason="Not heard")
    line["minute"] += 1
    contest.set_log(contest.add_logs({"again.log": air.log(A)})[0], use=True)
    assert column(contest, A, "credited") == [1, 1, 1, 1, 0] and asked(contest) == {}


def test_logs_that_worked_only_one_entrant():
    contest = helped().judged()
    (question,) = contest.agenda.query("code == 'points_from_few'").itertuples()
    # Each helper brings 2 + 1 + 1 points and a district on three bands: 16.
    assert (question.station, question.moves_medal, question.proposal) == (B, True, "")
    assert "48 of its 68 points" in question.message and "R0CBB: 68 → 20" in question.stake
    others, in_question = contest.chart("sources", [B]).axes[0].containers
    assert (sum(others.datavalues), list(in_question.datavalues)) == (20, [16, 16, 16])
    assert contest.chart("contacts").axes[0].images[0].get_array().sum() == contest.qsos["credited"].sum()


def test_logs_from_one_address_that_favour_one_entrant():
    mates = {"R0ZFF": "KT01", "R0QGG": "YA01"}
    air = Air(FAR_EAST | mates, **{call: {"email": "club@example.org"} for call in mates})
    air.everybody(calls=air.stations)
    assert asked(air.judged()) == {}
    for number, call in enumerate(mates):
        air.work(40 + number, B, call, 1900)
        air.work(50 + number, B, call, 7080)
    assert asked(air.judged()) == {"points_from_few": (B, True)}


def test_a_district_that_changes_for_a_friend():
    air = Air().everybody()
    for tour in range(1, 4):
        air.work(30 * tour, B, E, other_sends=f"SL0{tour + 1}")
    contest = air.judged()
    assert asked(contest)["exchange_changes"] == (E, True)
    assert "SL02, SL03, SL04, and the others SL01" in " ".join(contest.agenda["message"])
    assert result(contest, B)["score"] == 20 + 3 * (1 + 4)


def test_one_person_in_two_entries():
    person = {"operators": f"Двойников, Иван, Ильич, 1970, КМС, {A}, 1"}
    assert asked(Air(R0CAA=person, R0CBB=person).everybody().judged()) == {"one_person": (A, True)}


def test_withdrawn_lines_that_hide_band_changes():
    calls = ["R3AAA", "R3DBB", "R4CCC", "R9CDD", "R1AEE", "R6AFF", "R4PGG", "R9OHH", "R0AII"]
    crew = [f"Юнцов, {name}, Ильич, 2002, 1, R3AAA, 1" for name in ("Иван", "Олег")]
    air = Air(
        dict.fromkeys(calls, "15"), SNEZHINKA, R3AAA={"category_operator": "MULTI-OP", "operators": crew}
    )
    for number, call in enumerate(calls[1:] * 5):
        line, _theirs = air.work(30 * (number // 8) + number % 8, "R3AAA", call, (7100, 14150)[number % 2])
        line["withdrawn"] = number in (1, 3, 5, 7, 9)
    # The 32nd QSO makes the 31st change, so it and the eight after it are past the limit.
    assert "9 more QSOs" in air.judged().agenda.query("code == 'hidden_band_changes'")["message"].item()


def test_gaps_that_all_fall_on_one_rival():
    air = Air().everybody()
    for tour in range(1, 4):
        air.work(30 * tour, A, B)
        air.lines[A].pop()
        air.work(30 * tour + 5, A, C)
    assert asked(air.judged())["gaps_on_one_rival"] == (A, True)


@pytest.mark.parametrize(
    ("second", "is_sign"), [(lambda turn: 3700, True), (lambda turn: 3700 + 5 * turn, False)]
)
def test_two_frequencies_in_turn_but_not_searching_between_calls(second, is_sign):
    air = Air()
    for turn, call in enumerate([B, C, D, E] * 2):
        air.work(26 + turn, A, call, second(turn) if turn % 2 else 3620)
    assert ("two_frequencies" in asked(air.judged())) == is_sign


def test_a_clock_that_was_set_back_is_no_sign_of_two_frequencies():
    """It called on 3620 and then on 3700. By its own times the two spells are interleaved."""
    air = Air()
    for turn, call in enumerate([B, C, D, E] * 2):
        line, _theirs = air.work(22 + 2 * turn, A, call, 3620 if turn < 4 else 3700)
        line["minute"] -= 7 * (turn >= 4)
    assert "two_frequencies" not in asked(air.judged())


def test_no_sign_reaches_what_is_published_or_sent(tmp_path):
    contest = helped().folder(tmp_path)
    contest.leave(contest.agenda.index[0], reason="Old friends")
    files = [*contest.export(language="en"), *contest.write_acknowledgements(language="en")]
    for path in files:
        data = path.read_bytes()
        if path.suffix in (".docx", ".xlsx"):
            package = zipfile.ZipFile(path)
            data = b"".join(map(package.read, package.namelist()))
        said = [
            words
            for words in (b"worked mostly", b"few logs", b"Old friends", b"Question left")
            if words in data
        ]
        assert said == ([b"worked mostly"] if path.name == "findings.csv" else []), path


def test_many_questions_of_a_kind_are_folded_and_can_be_left_together():
    calls = {f"R0C{first}{second}": "HK01" for first in "ABCDEF" for second in "ABCDE"}
    air = Air(calls, **{call: {"operators": "Забывчивый, Иван, Ильич, 1970"} for call in calls})
    for minute, (one, other) in enumerate(zip(calls, [*calls][1:], strict=False)):
        air.work(minute, one, other)
    contest = Contest.from_logs(air.files(), DFO, language="en")
    ranks = contest.agenda.query("code == 'no_rank'")
    assert contest.agenda["is_open"].sum() <= MOST_OPEN
    assert set(", ".join(ranks["station"]).split(", ")) == set(calls)
    for key in ranks.index:
        contest.leave(key)
    assert "no_rank" not in asked(contest)
