"""Writing changed keys into a job's text, with its comments, order and spelling kept."""

import json
import tomllib
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable, Table

import mechsynth as ms

WIDTH = 84  # of a value that is left on the line of its key
NUMBERS_IN_A_LINE = 4


def parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ms.InputError(f"The job is not valid TOML: {error}. Correct it there.") from None


def merged(text: str, table: dict[str, Any]) -> str:
    """The text of a job that has the keys of `table`, and is otherwise as `text` was."""
    if _same(old := parsed(text), table):
        return text
    try:
        # With no end to its last line, what is added would be joined to that.
        document = tomlkit.parse(text if text.endswith("\n") or not text else text + "\n")
        _merge_table(document, old, table)
        result = document.as_string()
        if _same(tomllib.loads(result), table):
            return result
    except (TOMLKitError, ValueError):
        pass
    raise ms.InputError(
        "This edit cannot be written into the job as that is laid out. Undo it, and make it"
        " in the Job tab."
    )


def _same(old: Any, new: Any) -> bool:
    """3 is 3.0, but not 1 true; and the order of a table's keys does not count."""
    return _spelt(old) == _spelt(new)


def _spelt(value: Any) -> str:
    def plain(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: plain(own) for key, own in item.items()}
        if isinstance(item, list):
            return [plain(own) for own in item]
        return int(item) if isinstance(item, float) and item.is_integer() else item

    return json.dumps(plain(value), sort_keys=True, default=str)


def _merge_table(table: Any, old: dict[str, Any], new: dict[str, Any]) -> None:
    for key in old.keys() - new.keys():
        _remove(table, key)
    for key, value in new.items():
        if key not in old:
            _add(table, key, value)
        elif value == {} != old[key] and _is_implied(table[key]):
            _remove(table, key)  # with nothing in it, it needs a line of its own
            _add(table, key, value)
        elif not _same(old[key], value) and not _merge(table[key], old[key], value):
            table[key] = _inline(value)


def _merge(item: Any, old: Any, new: Any) -> bool:
    """Whether the item could be changed where it stands, and so keep what is written inside it."""
    if isinstance(old, dict) and isinstance(new, dict):
        if isinstance(item, InlineTable) and old.keys() != new.keys():
            return False
        _merge_table(item, old, new)
        return True
    if not (isinstance(old, list) and isinstance(new, list)):
        return False
    if isinstance(item, AoT) and not all(isinstance(row, dict) for row in new or [None]):
        return False
    if isinstance(item, Array) and len(old) != len(new) and "#" not in item.as_string():
        return False  # it has no comment to keep, and is better laid out afresh
    _merge_rows(item, old, new)
    return True


def _merge_rows(rows: Any, old: list[Any], new: list[Any]) -> None:
    """Rows that only move up or down keep their comments."""
    changes: list[Any] = [("replace", 0, len(old), 0, len(new))]
    if len(old) != len(new):
        changes = SequenceMatcher(None, [*map(_spelt, old)], [*map(_spelt, new)]).get_opcodes()
    for _, start, end, first, last in reversed(changes):
        both = min(end - start, last - first)
        for k in reversed(range(start + both, end)):
            del rows[k]
        for k in range(both, last - first):
            row = new[first + k]
            rows.insert(start + k, row if isinstance(rows, AoT) else _inline(row))
        for k in range(both):
            was, now = old[start + k], new[first + k]
            if not _same(was, now) and not _merge(rows[start + k], was, now):
                rows[start + k] = _inline(now)


def _is_implied(item: Any) -> bool:
    """Whether it is a table with no heading, known only from dotted keys or headings below it."""
    return isinstance(item, Table) and item.is_super_table()


def _add(table: Any, key: str, value: Any) -> None:
    item = _inline(value)
    top = isinstance(table, tomlkit.TOMLDocument)
    long = len(item.as_string()) > WIDTH and not _is_implied(table)
    if isinstance(value, dict) and (top or long):
        item = tomlkit.table()
        for own in value:
            _add(item, own, value[own])
    # The comments that end a table are about the next one.
    after = _closing_lines(table) if isinstance(table, Table) else []
    table[key] = item
    if after:
        _last_body(table).extend(after)


def _remove(table: Any, key: str) -> None:
    item = table[key]
    after = _closing_lines(item) if isinstance(item, Table) else []
    if any(line.as_string().strip() for _, line in after) and hasattr(table, "body"):
        place = next(k for k, (name, _) in enumerate(table.body) if name and name.key == key)
        del table[key]
        text = "".join(line.as_string() for _, line in after).lstrip("\n")
        table.body[place] = None, tomlkit.ws(text)
    else:
        del table[key]


def _closing_lines(table: Table) -> list[Any]:
    """The blank lines and comments that end it, taken out."""
    body, lines = _last_body(table), list[Any]()
    while body and body[-1][0] is None and body[-1][1].as_string():
        lines.insert(0, body.pop())
    return lines


def _last_body(table: Table) -> list[Any]:
    body = table.value.body
    return _last_body(body[-1][1]) if body and isinstance(body[-1][1], Table) else body


def _inline(value: Any) -> Any:
    """As it is written after a key. A long list has a row, or a few numbers, on each line."""
    text = _written(value)
    if isinstance(value, list) and len(text) > WIDTH:
        count = 1 if isinstance(value[0], list | dict) else NUMBERS_IN_A_LINE
        lines = (value[k : k + count] for k in range(0, len(value), count))
        text = "".join(["[\n", *(f"    {_written(line)[1:-1]},\n" for line in lines), "]"])
    return tomlkit.value(text)


def _written(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(key).as_string()} = {_written(own)}" for key, own in value.items())
        return f"{{ {', '.join(pairs)} }}" if value else "{}"
    return str(tomlkit.item(value).as_string())
