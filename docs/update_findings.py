"""Write the pages of finding codes from the library's own list: `python docs/update_findings.py`."""

from pathlib import Path

from contestlib.core.finding_codes import TOPICS
from contestlib.core.i18n import speaking

HERE = Path(__file__).parent
_OPENINGS = {
    "en": """# Codes of findings

[По-русски](findings.ru.md)

A finding is something that the program has noticed in a file, a log or the contest folder. Its message names the file,
the line and the cause. Its code stands in the column `code` of `findings.csv` and of `contest.findings`, so that you
can filter by it. A finding is an `error`, a `warning` or only `info`. Those that need a decision are on
[the agenda](rulings.md).
""",
    "ru": """# Коды замечаний

[In English](findings.md)

Замечание — это то, что программа заметила в файле, в отчёте или в папке соревнования. В его тексте названы файл, строка
и причина. Код стоит в столбце `code` файла `findings.csv` и таблицы `contest.findings`, и по нему удобно отбирать
строки. Замечание бывает ошибкой (`error`), предупреждением (`warning`) или справкой (`info`). Те, что требуют решения,
попадают в [повестку](rulings.ru.md).
""",
}
_TABLE_HEADS = {"en": "| Code | Meaning |\n|---|---|\n", "ru": "| Код | Что значит |\n|---|---|\n"}


def pages() -> dict[Path, str]:
    """Return each page as it should be."""
    texts = {}
    for language, name in (("en", "findings.md"), ("ru", "findings.ru.md")):
        text = _OPENINGS[language]
        with speaking(language):
            for topic, meanings in TOPICS:
                text += f"\n## {topic}\n\n{_TABLE_HEADS[language]}"
                text += "".join(f"| `{code}` | {meaning} |\n" for code, meaning in meanings.items())
        texts[HERE / name] = text
    return texts


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8", newline="\n")
