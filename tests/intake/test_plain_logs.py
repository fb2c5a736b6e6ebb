"""The quick way to read a usual Cabrillo log gives what the general one does."""

from contestlib.core.resources import SAMPLE_LOGS
from contestlib.intake import formats, read_path
from contestlib.regulation import load_regulation


def test_both_ways_read_the_same(monkeypatch):
    name, quick, taken = "russia-cw-2023", formats.read_plain, []

    def watched(text):
        taken.append(quick(text))
        return taken[-1]

    read = []
    for way in (watched, lambda _text: None):
        monkeypatch.setattr(formats, "read_plain", way)
        read.append(read_path(SAMPLE_LOGS / name / "logs", load_regulation(name)))
    assert any(draft and draft.x_qsos for draft in taken)
    assert read[0].logs == read[1].logs and read[0].lines.equals(read[1].lines)
    assert [(each.file, str(each.message)) for each in read[0].findings] == [
        (each.file, str(each.message)) for each in read[1].findings
    ]
