"""Write what these pages take from the regulation files: `python docs/regulations/update.py`."""

from collections.abc import Iterator
from pathlib import Path

from contestlib.core.resources import bundled_regulations
from contestlib.regulation import Regulation, load_regulation

HERE = Path(__file__).parent
_HEADS = {
    "en": "## Interpretations\n\nThe regulation leaves these questions open. Where another answer is offered, "
    "you can choose it in the workbook's set-up.\n\n"
    "| Clause | Question | Answer taken | Also offered |\n|---|---|---|---|\n",
    "ru": "## Толкования\n\nЭти вопросы регламент оставляет открытыми. Если предложен другой вариант, "
    "его можно выбрать на шаге «Подготовка».\n\n"
    "| Пункт | Вопрос | Принято | Другой вариант |\n|---|---|---|---|\n",
}


def _readings(regulation: Regulation, language: str) -> Iterator[str]:
    for reading in regulation.readings:
        taken, *others = (getattr(choice.text, language) for choice in reading.choices)
        cells = reading.clause, getattr(reading.question, language), taken, "; ".join(others) or "—"
        yield f"| {' | '.join(cells)} |\n"


def pages() -> dict[Path, str]:
    """Each page as it should be: the text above the interpretations is kept as it is."""
    index = "# Bundled regulations · Встроенные регламенты\n\n| Id | English | По-русски |\n|---|---|---|\n"
    texts = {}
    for name in bundled_regulations():
        regulation = load_regulation(name)
        index += (
            f"| `{name}` | [{regulation.title.en}]({name}.md) | [{regulation.title.ru}]({name}.ru.md) |\n"
        )
        for language, path in (("en", HERE / f"{name}.md"), ("ru", HERE / f"{name}.ru.md")):
            head = _HEADS[language]
            above = path.read_text(encoding="utf-8").partition(head.partition("\n")[0])[0]
            texts[path] = f"{above.rstrip()}\n\n{head}{''.join(_readings(regulation, language))}"
    return texts | {HERE / "README.md": index}


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8", newline="\n")
