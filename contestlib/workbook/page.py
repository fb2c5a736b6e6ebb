"""JupyterLab's page, made to run the workbook by itself and, at the desk, to show nothing else."""

import json
from pathlib import Path

from contestlib.core.i18n import LANGUAGES, _, current_language, speaking

STATIC = Path(__file__).with_name("static")


def static(*names: str) -> str:
    return "\n".join((STATIC / name).read_text(encoding="utf-8") for name in names)


def _texts(language: str) -> dict[str, list[str]]:
    with speaking(language):
        return {
            "opening": [_("Opening the contest…"), _("The logs are being read and checked.")],
            "closed": [
                _("The program has stopped"),
                _(
                    "Its terminal window was closed. Every ruling is saved. "
                    "Start the program again: it opens a new page, and this one can be closed."
                ),
            ],
            "lost": [_("The workbook was interrupted"), _("Every ruling is saved."), _("Open it again")],
            "failed": [_("The contest could not be opened"), "", _("Try again")],
        }


def lab_page(template: str, lab: bool) -> str:
    options = {
        "desk": not lab,
        "language": current_language(),
        "texts": {each: _texts(each) for each in LANGUAGES},
    }
    style = "" if lab else f"<style>{static('controls.css', 'page.css')}</style>"
    script = f"<script>{{\nconst options = {json.dumps(options)};\n{static('page.js')}\n}}</script>"
    return template.replace("</body>", f"{{% raw %}}{style}{script}{{% endraw %}}</body>")
