"""The names in a copy of a mechanism."""

from collections.abc import Collection, Mapping
from dataclasses import fields, replace
from typing import Any

from ...model import InputError, Mechanism


class Renaming:
    """Copy 1 keeps every name. In another, all but the `shared` links get its number, and so do
    all points but those that have a name in `given`.
    """

    def __init__(
        self, original: Mechanism, number: int, shared: Collection[str], given: Mapping[str, str]
    ) -> None:
        self._links = {k: f"{k} {number}" for k in original.links if k not in shared and number > 1}
        self._points = {p: f"{p} {number}" for p in original.points if number > 1} | dict(given)
        taken = set(self._links.values()) & set(original.links)
        taken |= {new for old, new in self._points.items() if new != old and new in original.points}
        if taken:
            raise InputError(
                f"A copy needs the name {min(taken)!r}, which the mechanism has already. Rename"
                " that, or give the mechanism without its copies."
            )

    def link(self, name: str) -> str:
        return self._links.get(name, name)

    def point(self, name: str) -> str:
        return self._points.get(name, name)

    def joint(self, joint: Any) -> Any:
        names = {"link": self.link, "guide": self.link, "leader": self.link, "at": self.point}
        own = (field.name for field in fields(joint) if field.name in names)
        return replace(joint, **{key: names[key](getattr(joint, key)) for key in own})
