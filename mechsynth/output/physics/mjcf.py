"""physics.xml: the machine for MuJoCo, in metres and in the axes of the assembly."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element, indent, tostring

import numpy as np

from ...analysis.loads.forces import Forces, effort_of, forces_throughout
from ...analysis.loads.given import GRAVITY, locate, pin_diameters
from ...builder import Machine, pieces_of, running_of
from ...kinematics import Axis, driver_of, travel
from ...model import Mechanism, MechsynthError
from ..order import Order
from .elements import METRE, RIGID, add, metres
from .inertia import inertials
from .shapes import add_contacts, add_meshes
from .tree import Connection, Tree

TIME_STEP, FINE_STEP = 0.0005, 0.0001  # s; the second where links pass through a change point
DRIVES = ("drive", "second drive")  # the names of the actuators
GIVE = 0.002  # radians, or sizes of the mechanism, by which a drive yields to its greatest effort
RESPONSE = 400.0  # radians a second: the natural frequency of a drive, which the step can follow
RUNNER = {"mass": 1e-3, "diaginertia": [1e-7] * 3}  # of what runs in a slot, in kg and kg m^2


def write_physics(order: Order, folder: Path) -> None:
    """A one-piece flexure has no rigid links, and so no file."""
    if running_of(order.machine):
        (folder / "physics.xml").write_text(physics_xml(order.machine), encoding="utf-8")


def physics_xml(machine: Machine) -> str:
    root = _Writer(machine).root
    indent(root, " ")
    return tostring(root, encoding="unicode") + "\n"


def passes_a_change_point(mechanism: Mechanism) -> bool:
    reach = travel(mechanism)
    low, high = reach.working
    return any(reach.period or low <= drive <= high for drive in reach.change_points)


def body_of(link: str) -> str:
    """MuJoCo keeps one name for itself."""
    return "the link world" if link == "world" else link


def per_drive(axis: Axis) -> float:
    """The radians in a degree, or the metres in a millimetre."""
    return np.pi / 180 if axis.lap else 1 / METRE


def per_effort(axis: Axis) -> float:
    """The N m in a N mm, or 1 for a force."""
    return 1 / METRE if axis.lap else 1.0


class _Writer:
    def __init__(self, machine: Machine) -> None:
        running = running_of(machine)
        assert running
        self.mechanism, self.running, self.loads = machine.mechanism, running, running.loads
        self.tree, pieces = Tree(machine.mechanism), pieces_of(machine)
        self.inertials = inertials(pieces, self.loads.masses)
        self.borne: Forces | None = None
        with suppress(MechsynthError):  # at worst there is no friction, and a drive of usual size
            self.borne = forces_throughout(self.mechanism, replace(running.borne, friction=0.0))
        self.root = root = Element("mujoco", model=self.mechanism.name)
        add(root, "compiler", angle="radian", inertiafromgeom="false")
        gravity = GRAVITY * np.array([*self.loads.gravity, 0.0])
        step = FINE_STEP if passes_a_change_point(self.mechanism) else TIME_STEP
        # With MuJoCo's usual softness, the loops of Jansen's leg open by 5 mm; with this, by 0.001.
        self.stiff = {"solref": (2 * step, 1), "solimp": RIGID}
        option = add(root, "option", timestep=step, integrator="implicitfast", gravity=gravity)
        add(option, "flag", filterparent="disable")
        world = add(root, "worldbody")
        self.equality, self.tendon, self.actuator = (
            add(root, tag) for tag in ("equality", "tendon", "actuator")
        )
        self.bodies: dict[str, Element] = {}
        self.joints: dict[str, Element] = {}
        self._add_body(world, self.mechanism.ground)
        for link in self.tree.branches:
            self._add_body(self.bodies[self.tree.parent[link]], link)
        for number, connection in enumerate(self.tree.loops, 1):
            self._close(connection, f"loop {number}")
        self._add_gears()
        self._add_drives()
        self._add_loads()
        add_meshes(root, self.bodies, self.mechanism, pieces)
        add_contacts(self.bodies, pieces, self.loads.friction)

    def _add_body(self, parent: Element, link: str) -> None:
        body = self.bodies[link] = add(parent, "body", name=body_of(link))
        mass, centre, tensor = self.inertials[link]
        inertia = tensor[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]] / METRE**2
        add(body, "inertial", pos=centre / METRE, mass=mass, fullinertia=inertia)
        if connection := self.tree.branches.get(link):
            self.joints[link] = self._add_joint(body, link, connection, connection.link == link)

    def _add_joint(
        self, body: Element, name: str, connection: Connection, forward: bool
    ) -> Element:
        way = connection.axis * (1 if forward else -1)
        return add(
            body,
            "joint",
            name=name,
            type="slide" if way else "hinge",
            pos=metres(self.tree.place(connection)),
            axis=(way.real, way.imag, 0) if way else (0, 0, 1),
            frictionloss=self._friction(connection),
        )

    def _close(self, connection: Connection, name: str) -> None:
        """A pin is a `connect`. A guide gets a light runner, to which the link is joined."""
        base, link = connection.base, connection.link
        anchor = metres(self.tree.place(connection), self.inertials[link].centre[2])
        if connection.axis:
            base = name = f"the runner of {name}"
            runner = add(self.bodies[connection.base], "body", name=name, gravcomp=1)
            add(runner, "inertial", pos=anchor, **RUNNER)
            self._add_joint(runner, name, connection, True)
        kind = "connect" if connection.turns else "weld"
        add(
            self.equality,
            kind,
            body1=body_of(base),
            body2=body_of(link),
            anchor=anchor,
            **self.stiff,
        )
        if not connection.axis:
            self._add_turn(name, link, base, frictionloss=self._friction(connection))

    def _add_turn(self, name: str, link: str, base: str, **attributes: float) -> bool:
        """A tendon as long as one link has turned on another, unless they never do."""
        turns = Counter(self.tree.hinges(link))
        turns.subtract(self.tree.hinges(base))
        if any(turns.values()):
            tendon = add(self.tendon, "fixed", name=name, **attributes)
            for hinge in filter(turns.get, turns):
                add(tendon, "joint", joint=hinge, coef=turns[hinge])
        return any(turns.values())

    def _friction(self, connection: Connection) -> float:
        """MuJoCo's does not grow with the load, so it is that of the joint's mean load."""
        if self.borne is None:
            return 0.0
        point, link, friction = connection.point, connection.link, self.loads.friction
        if not connection.turns:
            return friction * float(np.abs(self.borne.guides[link][:, 0]).mean())
        force = float(np.hypot(*self.borne.pins[point][link].T).mean())
        if connection.axis:
            return friction * force
        return friction * force * pin_diameters(self.mechanism, self.loads)[point] / 2 / METRE

    def _add_gears(self) -> None:
        for gear in self.mechanism.gears:
            led, leader = (
                per_drive(driver_of(self.mechanism, k)) for k in (gear.link, gear.leader)
            )
            ratio = (0, gear.ratio * led / leader, 0, 0, 0)
            add(
                self.equality,
                "joint",
                joint1=gear.link,
                joint2=gear.leader,
                polycoef=ratio,
                **self.stiff,
            )

    def _add_drives(self) -> None:
        """Each is a stiff servo loop. Its armature keeps that stable, at no steady effort."""
        for name, (link, rating) in zip(DRIVES, self.running.ratings.items(), strict=False):
            axis, joint = driver_of(self.mechanism, link), self.tree.joint_of(link)
            stall = rating.stall if rating else None
            needed = float(np.abs(effort_of(self.borne, link)).max()) if self.borne else 0.0
            most = stall or max(2 * needed, rating.effort if rating else 100.0)
            stiffness = most * per_effort(axis) / (GIVE * axis.per_input * per_drive(axis))
            self.joints[joint].set("armature", f"{stiffness / RESPONSE**2:.9g}")
            limit = {"forcerange": np.array([-1, 1]) * most * per_effort(axis)} if stall else {}
            gains = {"kp": stiffness, "kv": 2 * stiffness / RESPONSE}
            add(self.actuator, "position", name=name, joint=joint, **gains, **limit)

    def _add_loads(self) -> None:
        """Springs and loads are actuators that need no control.

        A load that changes with the drive cannot be written, so it is left for its control to give.
        """
        mechanism, ground = self.mechanism, self.mechanism.ground
        for number, spring in enumerate(self.loads.springs, 1):
            name = f"spring {number}"
            tendon = add(self.tendon, "spatial", name=name, width=0.001)
            ends = [locate(mechanism, end) for end in (spring.start, spring.end)]
            z = self.inertials[next((k for k, _ in ends if k != ground), ground)].centre[2]
            for k, (link, at) in enumerate(ends, 1):
                add(tendon, "site", site=self._add_site(f"{name} end {k}", link, at, z))
            push = spring.rate * spring.free_length - spring.tension, -spring.rate * METRE
            self._add_source(name, push, tendon=name)
        origin = self._add_site("origin", ground, 0j, 0.0)
        for point, force in self.loads.forces.items():
            link, at = locate(mechanism, point)
            site = self._add_site(f"point {point}", link, at, self.inertials[link].centre[2])
            for k, way in enumerate("xy"):
                size, gear = 0.0 if callable(force) else force[k], np.eye(6)[k]
                self._add_source(
                    f"force {way} {point}", [size], site=site, refsite=origin, gear=gear
                )
        for link, torque in self.loads.torques.items():
            if self._add_turn(name := f"torque {link}", link, ground):
                self._add_source(name, [0.0 if callable(torque) else torque / METRE], tendon=name)

    def _add_site(self, name: str, link: str, at: complex, z: float) -> str:
        add(self.bodies[link], "site", name=name, pos=metres(at, z), size=0.001)
        return name

    def _add_source(self, name: str, bias: object, **where: object) -> None:
        add(self.actuator, "general", name=name, biastype="affine", biasprm=bias, **where)
