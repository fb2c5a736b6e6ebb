"""Changes a TOML text by way of its plain data. Only the keys that differ are written; all else stays as typed."""

import re
import tomllib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.regulation.schema import Regulation

Data = dict[str, Any]
_HEADER = re.compile(r"^[ \t]*(\[\[?)[ \t]*([\w-]+)[ \t]*([.\]])", re.MULTILINE)


@dataclass(eq=False)
class _Block:
    """A section, or one table of a list such as `[[awards]]`.

    tomlkit gives a comment to the table above it, so blocks are added, moved and removed here.
    """

    root: str  # its key; empty for what stands above the first section
    text: str  # with the comment right above it
    after: str = ""  # comments below it that belong to no section, and outlive it
    table: Any = None  # its part of the data


@lru_cache(maxsize=512)  # a change leaves all blocks but one or two as they were
def _parsed(text: str) -> Data:
    """Return the text's data, which is shared and must not be changed."""
    return tomllib.loads(text)


def rewritten(text: str, change: Callable[[Data], object]) -> str:
    """`change` edits the data in place; a table that it moves takes its comments along."""
    plain = text.replace("\r\n", "\n")
    data, before = tomllib.loads(plain), _parsed(plain)
    blocks = _blocks(plain.removesuffix("\n") + "\n", data)
    lists = {id(items): (items, list(items)) for items in all_within(data, list)}
    change(data)
    if data == before:
        return text
    with suppress(TOMLKitError, tomllib.TOMLDecodeError):
        new = "".join(_Writer(lists).blocks(blocks, data))
        if _parsed(new) == data:
            return new.replace("\n", "\r\n") if "\r\n" in text else new
    raise ContestError(
        _("The form cannot write this into the file as it is laid out. Change it in the text.")
    )


def all_within(value: Any, sort: type) -> Iterator[Any]:
    """Yield every list, or every table, that a value is or holds at any depth."""
    if isinstance(value, sort):
        yield value
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from all_within(item, sort)


def _blocks(text: str, data: Data) -> list[_Block]:
    starts = [(0, "")]
    for header in _HEADER.finditer(text):
        start, root = starts[-1]
        if header[2] == root and header[3] == ".":
            continue
        # A line that only looks like a header leaves a string or a list open above it.
        with suppress(tomllib.TOMLDecodeError):
            _parsed(text[start : header.start()])
            lead = _last_lines(text[start : header.start()], r"(?:[ \t]*\n)*(?:[ \t]*#.*\n)*")
            starts.append((header.start() - len(lead), header[2]))
    blocks = []
    own: dict[str, Any] = {}  # by key: its block, or those of its list
    for (start, root), (end, _next) in zip(starts, [*starts[1:], (len(text), "")], strict=True):
        after = _last_lines(text[start:end], r"(?:[ \t]*\n(?:[ \t]*(?:#.*)?\n)*)?")
        blocks.append(block := _Block(root, text[start : end - len(after)], after, data))
        for key, value in _parsed(block.text).items():
            listed = root and isinstance(value, list) and isinstance(own.get(key, []), list)
            if not listed and (key in own or value != data[key]):
                return [_Block("", text, table=data)]  # a section is written in several places
            own[key] = [*own.get(key, []), block] if listed else block
            if root:
                block.table = data[key][len(own[key]) - 1] if listed else data[key]
    return blocks


def _last_lines(text: str, pattern: str) -> str:
    found = re.search(rf"(?<=\n){pattern}\Z", text)
    return found[0] if found else ""


def as_toml(value: Any) -> str:
    """Return a value as TOML on one line."""
    if isinstance(value, dict):
        pairs = ", ".join(f"{tomlkit.key(key).as_string()} = {as_toml(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    return str(tomlkit.item(value).as_string())


def _new_block(root: str, table: Data, listed: bool) -> _Block:
    keys = "".join(f"{key} = {as_toml(value)}\n" for key, value in table.items())
    return _Block(root, f"\n[[{root}]]\n{keys}" if listed else f"\n[{root}]\n{keys}", table=table)


class _Writer:
    def __init__(self, lists: dict[int, tuple[list[Any], list[Any]]]) -> None:
        self._lists = lists  # by identity: each list of the data, and the items that it had

    def blocks(self, blocks: list[_Block], data: Data) -> Iterator[str]:
        head, *rest = blocks
        in_head = _parsed(head.text)
        sections = {
            key: value if isinstance(value, list) else [value]
            for key, value in data.items()
            if key not in in_head and isinstance(value, dict | list)
        }
        yield self._text(head, {key: value for key, value in data.items() if key not in sections})
        yield head.after
        of_table = {id(block.table): block for block in rest}
        kept = {id(table) for tables in sections.values() for table in tables}
        # A place in the file: the section that it is for, the blocks that now stand there, the comments below.
        places: list[tuple[str, list[_Block], str]] = [
            (block.root if id(block.table) in kept else "", [], block.after) for block in rest
        ]
        order = list(Regulation.model_fields)
        for root, tables in sections.items():
            if not any(place[0] == root for place in places):
                above = order[: order.index(root)] if root in order else order
                at = max((n for n, place in enumerate(places, 1) if place[0] in above), default=0)
                places.insert(at, (root, [], ""))
            free = [place[1] for place in places if place[0] == root]
            here = free[0]
            for table in tables:
                here = free.pop(0) if id(table) in of_table else here
                here.append(of_table.get(id(table)) or _new_block(root, table, isinstance(data[root], list)))
        for root, standing, after in places:
            for block in standing:
                own = [block.table] if isinstance(data[root], list) else block.table
                yield self._text(block, {root: own})
            yield after

    def _text(self, block: _Block, data: Data) -> str:
        old = _parsed(block.text)
        if old == data:
            return block.text
        document: Any = tomlkit.parse(block.text)
        if isinstance(data.get(block.root), list):
            self._table(document[block.root][0], old[block.root][0], block.table)
        else:
            self._table(document, old, data)
        return tomlkit.dumps(document)

    def _table(self, table: Any, old: Data, new: Data) -> None:
        for key in old.keys() - new.keys():
            del table[key]
        for key, value in new.items():
            if key not in old or (value != old[key] and not self._within(table[key], old[key], value)):
                table[key] = tomlkit.value(as_toml(value))

    def _within(self, item: Any, old: Any, new: Any) -> bool:
        """Change a table or a list where it stands. False if it is better written anew: it is on one line."""
        if isinstance(item, InlineTable | Array) and "\n" not in item.as_string():
            return False
        if isinstance(old, dict) and isinstance(new, dict) and new:
            self._table(item, old, new)
        elif isinstance(old, list) and isinstance(new, list) and new:
            self._list(item, old, new)
        else:
            return False
        return True

    def _list(self, items: Any, old: list[Any], new: list[Any]) -> None:
        had = self._lists[id(new)][1] if id(new) in self._lists else old
        old = list(old)
        for at in reversed(range(len(old))):
            if len(old) > len(new) and not any(item is had[at] or item == old[at] for item in new):
                del items[at], old[at]
        for at, value in enumerate(new):
            written = value if isinstance(items, AoT) else tomlkit.value(as_toml(value))
            if at >= len(old):
                items.append(written)
            elif value != old[at] and not self._within(items[at], old[at], value):
                items[at] = written
        for at in reversed(range(len(new), len(old))):
            del items[at]
