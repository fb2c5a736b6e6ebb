"""Works a panel without a browser, by the same messages that the page sends."""

from contestlib.workbook import Workbook
from contestlib.workbook.toolkit.markup import as_text
from tests.engine.tiny import DFO, files, round_robin

STEPS = ("setup", "upload", "crosscheck", "disputes", "rulings", "charts", "standings")


def miscopied():
    """A miscopies D's district in both of their QSOs: A has 4 points and 2 districts, 12 in all; D has nothing."""
    return files(round_robin(lambda lines: [line.replace("SL02", "SL03") for line in lines]))


def workbook(folder, logs=None, language="en"):
    desk = Workbook(folder, DFO, language)
    desk.contest.add_logs(miscopied() if logs is None else logs)
    return desk


class Hand:
    def __init__(self, panel, judge="Chief"):
        panel.desk.judge_name = panel.desk.judge_name or judge
        self.panel, self.typed, self.sent = panel, {}, []
        panel.send = lambda message, buffers=None: self.sent.append((message, buffers))

    def _drawing(self):
        if self.panel.outdated:
            self.panel.hear({})
        number = self.panel.view["number"]
        return number, self.panel._drawings[number].controls

    def aim(self, fits, nth=0):
        """The message of a click on a control as it is drawn now."""
        number, controls = self._drawing()
        found = [at for at, control in enumerate(controls) if fits(control)]
        assert found, f"no such control among {[control.words for control in controls]}"
        return {"id": "1", "drawing": number, "do": found[nth]}

    def labelled(self, label, nth=-1):
        return self.aim(
            lambda control: (
                control.name != "tr" and control.words.lstrip("123").removesuffix("Ctrl+Z") == label
            ),
            nth,
        )

    def send(self, event, buffers=()):
        typed, self.typed = self.typed, {}
        self.panel.hear(event | {"typed": typed}, buffers)
        return self.answer

    def click(self, label, nth=-1):
        return self.send(self.labelled(label, nth))

    def tab(self, title):
        self.send(
            self.aim(
                lambda control: control.attributes.get("role") == "tab" and control.words.startswith(title)
            )
        )

    def row(self, words):
        self.send(self.aim(lambda control: control.name == "tr" and words in control.words))

    def key(self, code):
        return self.send(self.aim(lambda control: control.attributes.get("data-press") == code, -1))

    def type(self, **fields):
        self._drawing()
        for name in fields:
            assert f'name="{name}"' in self.panel.view["html"], name
        self.typed |= fields
        return self

    def choose(self, name, value):
        """Change a field that acts at once."""
        self.type(**{name: value}).send(self.aim(lambda control: control.attributes.get("name") == name))

    def upload(self, label, files):
        return self.send(self.labelled(label) | {"files": list(files)}, list(files.values()))

    def card(self, sought):
        self.type(**{"@station": sought}).send(self.aim(lambda control: "data-enter" in control.attributes))
        return self

    def download(self, label, nth=-1):
        self.click(label, nth)
        message, (data,) = self.sent.pop()
        return message["download"], data

    @property
    def answer(self):
        answer = self.panel.desk.answer
        return answer.text if answer else ""

    @property
    def question(self):
        return " ".join([self.panel.question.text, *self.panel.question.details])

    @property
    def text(self):
        return "\n".join(as_text(self.panel.body()))

    @property
    def html(self):
        self._drawing()
        return self.panel.view["html"]
