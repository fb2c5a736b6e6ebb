import pytest

from contestlib import Contest
from contestlib.core.i18n import speaking
from contestlib.core.resources import SAMPLE_LOGS
from contestlib.core.rulings import KINDS
from contestlib.reports.documents.minutes import rulings_section, sentence
from contestlib.reports.documents.sentences import ORDERS, UNRECORDED
from tests.engine.tiny import DFO, dfo, round_robin
from tests.helpers import judge
from tests.reports.cup import cup, miscopied

QSO = "R0LC/P — R0CB (01.03.2025 10:20 UTC, 80 m"
SENTENCES = [
    (lambda c: c.credit(miscopied(c)), f"Credit the QSO {QSO}, in the logs of both)."),
    (lambda c: c.void(miscopied(c), both=False), f"Void the QSO {QSO}, in the log of R0LC/P)."),
    (lambda c: c.confirm(miscopied(c)), f"Let the verdict stand on the QSO {QSO}, in the logs of both)."),
    (
        lambda c: c.pair(miscopied(c), 0),
        f"Take as one QSO the lines {QSO}) and R0AA — R0CB (01.03.2025 10:01 UTC, 80 m).",
    ),
    (
        lambda c: c.correct(miscopied(c), "time", "2025-03-01 10:21"),
        f"In the line {QSO}) read the time as “01.03.2025 10:21”.",
    ),
    (lambda c: c.shift_clock("R0AA", -60), "Correct all times in the log of R0AA by −60 min."),
    (
        lambda c: c.shift_clock("R0AA", 5, first=1),
        "Correct the times in the log of R0AA by +5 min (01.03.2025 10:12 UTC – 01.03.2025 10:33 UTC).",
    ),
    (
        lambda c: c.swap_columns("R0AA"),
        "Read the exchange sent as received, and the other way round, for R0AA.",
    ),
    (
        lambda c: c.reorder_fields("R0AA", "sent", ["area", "serial"]),
        "For R0AA read the fields in the exchange sent in this order: area, serial no.",
    ),
    (
        lambda c: c.drop_column("R0AA", "rcvd", "area"),
        "For R0AA leave the field “area” in the exchange received unchecked.",
    ),
    (lambda c: c.set_band("R0AA", "80M"), "For R0AA take the band of every QSO as 80 m."),
    (lambda c: c.accept_sent("R0AA"), "Take the exchange sent by R0AA from the correspondents' logs."),
    (lambda c: c.set_log("0.log", use=False), "Leave out of the judging the log R0AA (0.log)."),
    (lambda c: c.rename("R0AA", "R0AB"), "Take R0AB as the call of R0AA."),
    (
        lambda c: c.set_entry("R0AA", subject="HK", check_log=True),
        "Assign R0AA to the federal subject Khabarovsk Krai. Use for checking only the QSOs of R0AA.",
    ),
    (lambda c: c.penalise("R0AA", percent=2.5), "Impose on R0AA a penalty of 2.5% of the score."),
    (lambda c: c.remove("R0AA"), "Remove R0AA from the standings."),
    (lambda c: c.disqualify("R0AA"), "Disqualify R0AA."),
    (lambda c: c.reinstate("R0AA"), "Reinstate R0AA in the standings."),
    (lambda c: c.recording("R0AA", False), "Note that no audio recording was provided by R0AA."),
    (lambda c: c.decide_protest("R0AA", "Too harsh", "Rejected"), "On the protest of R0AA: Rejected."),
    (lambda c: c.count_municipalities(7), "Confirm the number of municipalities that took part: 7."),
]


@pytest.fixture
def contest(tmp_path):
    return cup(tmp_path)


def minutes(contest, language="en"):
    with speaking(language):
        items = [each.text for each in rulings_section(contest.judgement) if each.style == "item"]
    return [each.split("Ruled on")[0].split("Решение от")[0].strip() for each in items]


def test_every_kind_of_ruling_has_its_sentence(contest):
    approved = judge(DFO, *round_robin(lambda lines: lines[1:]))
    approved.leave("approve_check")
    assert sentence(approved.judgement.rulings[0], approved.judgement).startswith("Approve the results of")
    seen = {"approve_check"}
    for rule, expected in SENTENCES:
        rule(contest)
        ruling = contest.judgement.rulings[-1]
        assert sentence(ruling, contest.judgement) == expected
        seen.add(ruling.kind)
        contest.undo()
    assert seen == ORDERS.keys() == KINDS.keys() - {each.model_fields["kind"].default for each in UNRECORDED}


def test_like_rulings_on_the_same_grounds_make_one_item(contest):
    for station in ("R0AA", "R0CB"):
        contest.penalise(station, percent=10, reason="широкий сигнал", clause="4.8")
        contest.void(contest.qsos.query("station == @station").index[0], both=False)
    contest.penalise("R0LC/P", percent=10, reason="два сигнала")
    contest.penalise("R0JD", points=21)
    assert minutes(contest, "ru") == [
        "1. Снять связи:\nR0AA — R0CB (01.03.2025 10:01 UTC, 80 м, в отчёте R0AA);\n"
        "R0CB — R0AA (01.03.2025 10:01 UTC, 80 м, в отчёте R0CB).",
        "2. Наложить на R0AA, R0CB штраф в размере 10 % результата. Основание: широкий сигнал (п. 4.8).",
        "3. Наложить на R0LC/P штраф в размере 10 % результата. Основание: два сигнала.",
        "4. Наложить на R0JD штраф в размере 21 очка.",
    ]


def test_grouping_keeps_the_last_word_last(contest):
    contest.remove("R0CB")
    contest.reinstate("R0AA")
    contest.remove("R0AA")
    assert minutes(contest) == [
        "1. Remove R0CB from the standings.",
        "2. Reinstate R0AA in the standings.",
        "3. Remove R0AA from the standings.",
    ]


def test_an_undone_ruling_is_not_in_the_minutes(contest):
    contest.remove("R0AA")
    contest.undo()
    assert minutes(contest) == []


def test_a_sanction_names_its_entry_by_the_call_that_it_has_now(tmp_path):
    contest = cup(tmp_path)
    contest.disqualify("R0CB")
    contest.set_log("1.log", call="R0CC")
    assert sentence(contest.judgement.rulings[0], contest.judgement) == "Disqualify R0CC."


def test_the_grounds_of_an_accepted_proposal_do_not_argue_against_it():
    miscopied = round_robin(lambda lines: [*lines[:-1], lines[-1].replace("SL02", "SL09"), lines[0]])[0]
    contest = dfo(*round_robin(), miscopied)
    contest.accept(contest.findings.query("code == 'log_superseded'").index[0])
    assert (
        contest.journal["reason"][0] == "Several logs were sent with this call, and the panel chose this one."
    )


def test_the_grounds_of_an_accepted_proposal_give_the_judge_no_advice():
    contest = Contest.from_logs(SAMPLE_LOGS / "russian-dx-2027/logs", "russian-dx-2027")
    contest.accept(contest.findings.query("code == 'clock_offset' and station == 'RN0VAH'").index[0])
    assert contest.journal["reason"][0].endswith(" min. The panel departs from the regulation (clause 16.2).")
