"""Regulations written from partial sources, to show what the keys can say."""

import re
from pathlib import Path

import pytest

from contestlib.contest.dry_runs import run_examples
from contestlib.core.i18n import speaking
from contestlib.regulation import load_regulation
from contestlib.regulation.describe import describe

HERE = Path(__file__).parent
DOCS = HERE.parents[1] / "docs"
FILES = sorted(HERE.glob("*.toml"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_the_worked_example_and_the_explanation(path):
    regulation = load_regulation(path)
    assert regulation.examples
    assert run_examples(path) == []
    with speaking("ru"):
        sentences = [sentence for _heading, rows in describe(regulation) for _clause, sentence in rows]
    assert len(sentences) > len(regulation.kinds) and all(sentences)


@pytest.mark.parametrize("page", ["cookbook.md", "cookbook.ru.md"])
def test_each_recipe_stands_in_the_file_that_it_names(page):
    text = (DOCS / page).read_text(encoding="utf-8")
    recipes = re.findall(r"/([\w-]+\.toml)\)\)\.\n\n```toml\n(.+?)\n```", text, re.DOTALL)
    assert len(recipes) == text.count("\n## ") > 0
    for file, recipe in recipes:
        for block in recipe.split("\n\n"):
            assert block in (HERE / file).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", ["contests.md", "contests.ru.md"])
def test_the_table_of_contests_names_every_file(page):
    text = (DOCS / page).read_text(encoding="utf-8")
    assert sorted(re.findall(r"cookbook/([\w-]+\.toml)", text)) == [path.name for path in FILES]
