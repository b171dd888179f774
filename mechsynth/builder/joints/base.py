"""What the builder may ask of a joint."""

from collections.abc import Callable, Iterable, Sequence
from typing import ClassVar, Generic, NamedTuple, TypeVar

from ...analysis.loads.forces import Forces
from ...analysis.loads.given import Loads, Mass
from ...kinematics import MovingLinks
from ...model import Finding, Mechanism, spots
from ...model.joints import Joint
from ..columns import Seat
from ..layout import Layout
from ..options import Options
from ..pins import Style

J = TypeVar("J", bound=Joint)


USUAL_SPEED = 360.0  # degrees a second, a brisk hand crank: for springs, if no speed is given
SPRING_MARGIN = 1.5  # on what a return spring must overcome, for friction and for its tolerance


class Return(NamedTuple):
    """`link` needs an `effort` from `base` to stay on what it runs `against`, at this `speed`.

    That is a force along `direction`; or if that is 0, a torque about `pivot` in the given `sense`.
    """

    link: str
    base: str
    against: str
    effort: float
    speed: float
    direction: complex = 0j
    pivot: complex = 0j
    sense: float = 0.0
    tail: complex = 0j  # the way in which a shaped plate may grow from its pivot, to take an anchor


class JointParts(Generic[J]):
    """The parts of one `joint` of a mechanism. Each default suits a joint that needs none."""

    one_piece: ClassVar[bool] = False  # whether the whole machine is then one part, with no stack

    def __init__(self, mechanism: Mechanism, joint: J) -> None:
        self.mechanism, self.joint, self.at = mechanism, joint, spots(mechanism)

    @property
    def wheels(self) -> set[str]:
        """The links on which it puts teeth, a cam or a pawl's hook."""
        return set()

    def arrangements(self, options: Options) -> int:
        """In how many ways it can be built. The planner tries each `choice` of them, 0 first."""
        return 1

    def reach(self, overhang: dict[str, float], links: MovingLinks) -> None:
        """Raise how far beyond its own points each link may reach, for the collision check."""

    def add(self, layout: Layout) -> None:
        """Add its plates, columns and rules."""

    def add_guide(self, layout: Layout, choice: int) -> None:
        """The same, for parts that must keep clear of all that `add` has put on a link."""

    def seats(self, layout: Layout, point: str, style: Style, choice: int) -> Iterable[Seat]:
        """Its own plates that the pin at `point` passes through."""
        return ()

    def returns(
        self, loads: Loads | None, masses: Callable[[], Sequence[Mass]]
    ) -> Iterable[Return]:
        """What only a spring keeps in contact. `masses` gives those of the built links."""
        return ()

    def load_findings(self, loaded: Forces) -> Iterable[Finding]:
        """What is wrong with it under these forces, other than stress."""
        return ()
