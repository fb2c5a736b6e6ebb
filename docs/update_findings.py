"""Write the pages of finding codes from `finding_codes.toml`: `python docs/update_findings.py`."""

import tomllib
from pathlib import Path

HERE = Path(__file__).parent
TOPICS = tomllib.loads((HERE / "finding_codes.toml").read_text(encoding="utf-8"))["topics"]
CODES = {code for topic in TOPICS for code in topic["codes"]}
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
        for topic in TOPICS:
            text += f"\n## {topic['title'][language]}\n\n{_TABLE_HEADS[language]}"
            text += "".join(
                f"| `{code}` | {meaning[language]} |\n" for code, meaning in topic["codes"].items()
            )
        texts[HERE / name] = text
    return texts


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8", newline="\n")
