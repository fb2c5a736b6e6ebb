"""Four stations work each other twice; R9AA's log has one fault throughout."""

from itertools import combinations
from pathlib import Path

import pytest

from contestlib import Contest
from tests.faults.air import FAR_EAST, SNEZHINKA, A, Air, B, C, D
from tests.helpers import log
from tests.intake.support import TEXT

CALLS = ["R9AA", "R9BB", "R9CC", "R9DD"]
RIGHT = "{khz} CW 2025-02-28 {time} {own} {serial} {number} {call} {its_serial} {its_number}"


@pytest.fixture
def judged(tmp_path):
    fields = '{ name = "serial", kind = "serial" }, { name = "number", kind = "number" }'
    text = TEXT.format(fields=fields, bands=["80M", "40M"], zone="UTC", per_tour="false")
    rules = tmp_path / "rules.toml"
    rules.write_text(text.replace('["CW"]', '["CW", "PH"]'), encoding="utf-8")

    def judge(faulty, calls=CALLS, bands=(3530, 7030)):
        lines = {call: [] for call in calls}
        pairs = [(khz, pair) for khz in bands for pair in combinations(calls, 2)]
        for at, (khz, pair) in enumerate(pairs):
            sent = {call: (len(lines[call]) + 1, 100 + calls.index(call)) for call in pair}
            for own, call in (pair, pair[::-1]):
                values = dict(
                    zip(("serial", "number", "its_serial", "its_number"), sent[own] + sent[call], strict=True)
                )
                layout = faulty if own == "R9AA" else RIGHT
                lines[own].append(layout.format(khz=khz, time=1500 + 5 * at, own=own, call=call, **values))
        return Contest.from_logs(
            {call: log(call, *each).encode() for call, each in lines.items()}, rules, language="en"
        )

    return judge


def net(contest):
    return contest.findings[contest.findings["code"].str.startswith("lost_")]


@pytest.mark.parametrize(
    ("changes", "proposal", "cause"),
    [
        ({"CW": "PH"}, "set_mode", "mode as PH, its partners as CW"),
        ({"{serial} {number}": "{number} {serial}"}, "reorder_fields", "order: number; serial"),
        ({"{its_serial} {its_number}": "{its_number} {its_serial}"}, "reorder_fields", "another order"),
        (
            {
                "{serial} {number}": "{number} {serial}",
                "{its_serial} {its_number}": "{its_number} {its_serial}",
            },
            "reorder_fields",
            "another order",
        ),
        ({"{number}": "777"}, "accept_sent", "sent exchange “number”"),
        ({" {its_number}": ""}, "drop_column", "received exchange “number”"),
    ],
)
def test_one_finding_whose_proposal_mends_the_log(judged, changes, proposal, cause):
    layout = RIGHT
    for right, wrong in changes.items():
        layout = layout.replace(right, wrong)
    contest = judged(layout)
    assert (contest.qsos["verdict"] != "OK").sum() == 12
    ((number, finding),) = net(contest).iterrows()
    assert (finding["station"], finding["proposal"], finding["line"]) == ("R9AA", proposal, 3)
    assert cause in finding["message"] and "where R9BB has “QSO: 3530 CW" in finding["message"]
    contest.accept(number)
    assert set(contest.qsos["verdict"]) == {"OK"} and net(contest).empty


@pytest.mark.parametrize("khz", ["14030", "5000", "?"])
def test_a_wrong_or_unreadable_band(judged, khz):
    contest = judged(RIGHT.replace("{khz}", khz), bands=[3530, 3530])
    ((number, finding),) = net(contest).iterrows()
    assert (finding["station"], finding["proposal"]) == ("R9AA", "set_band")
    contest.accept(number)
    assert set(contest.qsos["verdict"]) == {"OK"} and net(contest).empty


def test_a_loss_that_no_ruling_mends_is_still_named(judged):
    ((_number, finding),) = net(judged(RIGHT.replace("{time}", "--:--"))).iterrows()
    assert (finding["station"], finding["code"]) == ("R9AA", "lost_lines")
    assert "This concerns 6 QSOs. The log loses 6 QSOs." in finding["message"]


def test_right_logs_and_a_lone_partner_raise_nothing(judged):
    assert net(judged(RIGHT)).empty
    assert net(judged(RIGHT.replace("CW", "PH"), CALLS[:2], [3530] * 4)).empty


def test_a_fault_in_one_file_of_several():
    def edi(call, band, locator, partners):
        records = [f"130602;04{at:02};{each};6;59;001;59;001;;LO88EA;1;;;;" for each, at in partners]
        return "\n".join(
            ["[REG1TEST;1]", f"PCall={call}", f"PWWLo={locator}", f"PBand={band}", "[QSORecords]", *records]
        ).encode()

    files = {
        f"{call} {band}": edi(call, band, "LO88EA", [("R9AA", at)])
        for at, call in enumerate(CALLS[1:])
        for band in ("144", "432")
    }
    partners = [(call, at) for at, call in enumerate(CALLS[1:])]
    files |= {
        "right": edi("R9AA", "144", "LO88EA", partners),
        "wrong": edi("R9AA", "432", "LO88AE", partners),
    }
    contest = Contest.from_logs(files, Path(__file__).parents[1] / "intake" / "napoca-vhf-2016.toml")
    assert net(contest)[["file", "code"]].to_numpy().tolist() == [["wrong", "lost_field"]]


def test_no_ruling_is_proposed_that_would_remove_an_entrant():
    """The partners received three serials that the station had sent before. Taking their word would give it 3 repeated
    serials in 15, and clause 5 removes above 5%; as it is, it loses 20% of its QSOs, and 30% are allowed."""
    air = Air(dict.fromkeys(FAR_EAST, "15"), SNEZHINKA)
    for minute in (0, 30, 60):
        air.everybody(minute, 7080)
    for minute, partner in enumerate((B, C, D), 95):
        own, theirs = air.work(minute, A, partner, 7080)
        theirs["rcvd"] = str(int(own["sent"]) - 10)
    contest = air.judged()
    assert contest.findings.query("code == 'lost_field'")[["station", "proposal"]].to_numpy().tolist() == [
        [A, ""]
    ]
    assert contest.entries.set_index("entry").loc[A, "status"] == "scored"
    contest.accept_sent(A, field="serial")
    assert contest.entries.set_index("entry").loc[A, "status"] == "removed"
