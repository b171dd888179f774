"""A post that also holds something of the user's."""

from collections.abc import Iterator, Sequence

from .style import Row, Span, Style


class Holding(Style):
    """Any `post`, with `grip` mm left free beyond its last plate for the user's part."""

    def __init__(self, post: Style, grip: float) -> None:
        super().__init__(post.kit, post.pin, post.fit)
        self.post, self.grip, self.gap = post, grip, post.gap
        self.radius, self.head, self.tail = post.radius, post.head, post.tail + grip

    def hole(self, fixed: bool) -> float:
        return self.post.hole(fixed)

    def core(self) -> tuple[float, str]:
        return self.post.core()

    def rows(self, spans: Sequence[Span]) -> Iterator[Row]:
        *others, last = spans
        for row in self.post.rows([*others, last._replace(high=last.high + self.grip)]):
            closes = row.role in ("locknut", "clip") and row.z >= last.high
            yield row._replace(hint="over your own part") if closes else row
