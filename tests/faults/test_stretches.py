"""R0CA works twenty stations, one every second minute, and its log is wrong in a part."""

from email import message_from_bytes, policy
from random import Random

import pytest

from contestlib import Contest
from contestlib.simulation import simulate
from tests.faults.planting import FAULTS, assert_every_proposal_helps, planted
from tests.helpers import column, judge, log

DFO = "dfo-ssb-2025"
PARTNERS = [
    f"{('RA', 'UB', 'RK', 'UA')[n % 4]}0C{letter * 2}" for n, letter in enumerate("BDEFGHIJKLMNOPQRSTUV")
]
PART = range(8, 14)


def own_line(n, khz=3630, mode="PH", sent=None, district="HK06", rcvd=None):
    return f"{khz} {mode} 2025-02-28 12{10 + 2 * n} R0CA {sent or n + 1:03} {district} {PARTNERS[n]} {rcvd or '001 HK06'}"


def station(call, *qsos):
    person = f"Ершов-{call}, Лев, Ильич, 1990, КМС, {call}, 1"
    return log(call, *qsos, category_operator="SINGLE-OP", location="HK06", operators=person)


def contest_with(own, heard_as=lambda n: "R0CA", more=lambda n: ()):
    theirs = [
        station(
            call, f"3630 PH 2025-02-28 12{10 + 2 * n} {call} 001 HK06 {heard_as(n)} {n + 1:03} HK06", *more(n)
        )
        for n, call in enumerate(PARTNERS)
    ]
    return judge(DFO, station("R0CA", *own), *theirs)


def spoilt(**changes):
    return contest_with(
        own_line(n, **{key: change(n) for key, change in changes.items() if n in PART}) for n in range(20)
    )


def faults(contest):
    return contest.findings.query("code.str.match('lost_|lacks_qsos|other_call|swapped')")


@pytest.mark.parametrize(
    ("changes", "code", "proposal"),
    [
        ({"sent": lambda n: n + 101}, "lost_field", "accept_sent"),
        ({"district": lambda n: "HK07"}, "lost_field", "accept_sent"),
        ({"rcvd": lambda n: "002 HK06"}, "lost_field", "drop_column"),
        ({"khz": lambda n: 7080}, "lost_band", "set_band"),
        ({"mode": lambda n: "CW"}, "lost_mode", "set_mode"),
    ],
)
def test_a_stretch_is_one_finding_whose_ruling_mends_it_alone(changes, code, proposal):
    contest = spoilt(**changes)
    ((number, finding),) = faults(contest).iterrows()
    assert (finding["station"], finding["code"], finding["proposal"]) == ("R0CA", code, proposal)
    assert (
        "6 QSOs, from 12:26 to 12:36. The log loses 6 QSOs. 6 correspondents lose 6 QSOs."
        in finding["message"]
    )
    assert column(contest, "R0CA", "fault") == ["own" * (n in PART) for n in range(20)]
    assert column(contest, PARTNERS[8], "fault") == ["partner"]
    contest.accept(number)
    assert column(contest, "R0CA", "ruling") == ["correct" * (n in PART) for n in range(20)]
    assert set(contest.qsos["verdict"]) == {"OK"} and faults(contest).empty


@pytest.mark.parametrize("call", ["R0CA/P", "UB0XYZ"])
def test_another_own_call_in_a_part_of_the_contest(call):
    contest = contest_with(map(own_line, range(20)), heard_as=lambda n: call if n in PART else "R0CA")
    ((number, finding),) = faults(contest).iterrows()
    assert (finding["station"], finding["code"]) == ("R0CA", "other_call") and call in finding["message"]
    contest.accept(number)
    assert set(contest.qsos["verdict"]) == {"OK"}


@pytest.mark.parametrize(
    ("kept", "words"),
    [(range(14), "cut short"), (range(6, 20), "lack its beginning"), ({*range(20)} - {*PART}, "lack a part")],
)
def test_qsos_that_a_log_lacks_and_the_letter_that_asks_for_them(kept, words, tmp_path):
    contest = contest_with(map(own_line, sorted(kept)))
    ((_number, finding),) = faults(contest).iterrows()
    assert (finding["station"], finding["code"]) == ("R0CA", "lacks_qsos")
    assert words in finding["message"] and "6 correspondents lose 6 QSOs" in finding["message"]
    (draft,) = contest.write_log_requests(out=tmp_path, language="en")
    letter = message_from_bytes(draft.read_bytes(), policy=policy.default).get_content()
    assert "send the file again" in letter and not any(call in letter for call in PARTNERS)


def test_scattered_miscopies_are_no_fault_of_a_log():
    wrong = {2: "007 HK06", 3: "001 HK09", 9: "011 HK06", 15: "003 HK06"}
    assert faults(contest_with(own_line(n, rcvd=wrong.get(n)) for n in range(20))).empty


def test_a_line_whose_mending_would_void_its_repeat_is_left_out():
    """The QSO at 12:26 is void, so its repeat at 12:29 counts. It must go on counting."""
    own = [own_line(n, mode="CW" if n in PART else "PH") for n in range(20)]
    own.append(f"3630 PH 2025-02-28 1229 R0CA 021 HK06 {PARTNERS[8]} 002 HK06")
    repeat = f"3630 PH 2025-02-28 1229 {PARTNERS[8]} 002 HK06 R0CA 021 HK06"
    contest = contest_with(own, more=lambda n: [repeat] * (n == 8))
    contest.accept(faults(contest).index[0])
    assert column(contest, "R0CA") == ["MODE" if n == 8 else "OK" for n in range(21)]


@pytest.mark.parametrize("spared", [8, 10])
def test_a_line_left_out_of_a_ruling_is_still_the_fault_of_the_log_that_erred(spared):
    own = [own_line(n, sent=n + 101 if n in PART else None) for n in range(20)]
    time = f"12{13 + 2 * spared}"
    own.append(f"3630 PH 2025-02-28 {time} R0CA 021 HK06 {PARTNERS[spared]} 002 HK06")
    repeat = f"3630 PH 2025-02-28 {time} {PARTNERS[spared]} 002 HK06 R0CA 021 HK06"
    contest = contest_with(own, more=lambda n: [repeat] * (n == spared))
    contest.accept(faults(contest).index[0])
    assert column(contest, "R0CA", "fault") == ["own" if n == spared else "" for n in range(21)]
    assert column(contest, PARTNERS[spared], "fault") == ["partner", ""]
    assert faults(contest).empty


def test_in_a_large_contest_the_trial_waits_until_the_ruling_is_wanted(monkeypatch):
    monkeypatch.setattr("contestlib.engine.trials._LINES_TRIED_AT_ONCE", 0)
    test_a_line_whose_mending_would_void_its_repeat_is_left_out()


@pytest.mark.parametrize("seed", range(2))
def test_every_proposal_gains_and_voids_nothing(seed):
    files, random = simulate(DFO, stations=14, qsos=900, seed=seed).files, Random(seed)
    logs = [
        name for name, data in files.items() if data.count(b"\nQSO:") > 30 and b"START-OF-LOG" in data[:40]
    ]
    for name, fault in zip(random.sample(logs, 6), FAULTS, strict=False):
        files[name] = planted(files[name], fault, {"sent": 6, "rcvd": 9}, share=random.choice([0.25, 1]))
    assert len(assert_every_proposal_helps(Contest.from_logs(files, DFO))) >= 4
