"""A machine that runs in MuJoCo. Importing this file imports that."""

from copy import copy
from typing import Any

import mujoco
import numpy as np
from numpy.typing import ArrayLike

from ...analysis.loads.given import sampled
from ...builder import Machine, pieces_of, running_of
from ...kinematics import driver_of
from ...model import DesignError
from ...model.geometry import Reals
from .elements import METRE, RIGID, metres
from .mjcf import DRIVES, body_of, per_drive, per_effort, physics_xml
from .record import FRAME, Record
from .work import Block

BLOCK = "the gripped block"


class Engine:
    """Its physics.xml, set free on a floor or given a block to grip. Units are the project's."""

    def __init__(self, machine: Machine, floor: bool = False, block: Block | None = None) -> None:
        running = running_of(machine)
        assert running
        self.machine, self.mechanism, self.loads = machine, machine.mechanism, running.loads
        scene = mujoco.MjSpec.from_string(physics_xml(machine))
        if floor:
            self._add_floor(scene)
        if block:
            self._add_block(scene, block)
        self.model = scene.compile()
        self.data = mujoco.MjData(self.model)
        axes = [driver_of(self.mechanism, link) for link in running.ratings]
        self._per_drive = np.array([per_drive(axis) for axis in axes])
        self._per_effort = np.array([per_effort(axis) for axis in axes])
        self._drives = [self.model.actuator(name).id for name in DRIVES[: len(axes)]]
        self._freedoms = self.model.jnt_dofadr[self.model.actuator_trnid[self._drives, 0]]
        mujoco.mj_forward(self.model, self.data)

    @property
    def asked(self) -> Reals:
        return np.asarray(self.data.ctrl[self._drives] / self._per_drive)

    @property
    def drive(self) -> Reals:
        return np.asarray(self.data.actuator_length[self._drives] / self._per_drive)

    @property
    def block(self) -> complex:
        """How far the block has moved, in mm."""
        return complex(*(self.data.joint(f"{BLOCK} {way}").qpos[0] * METRE for way in "xy"))

    @property
    def gaps(self) -> Reals:
        """In mm, at each place where something touches the block. Overlaps are below 0."""
        contact, block = self.data.contact, self.model.geom(BLOCK).id
        return np.asarray(contact.dist[(contact.geom == block).any(axis=1)] * METRE)

    def limit(self, number: int, effort: float) -> None:
        """Let that drive give no more than this."""
        actuator = self._drives[number]
        self.model.actuator_forcelimited[actuator] = True
        self.model.actuator_forcerange[actuator] = (
            np.array([-1, 1]) * effort * self._per_effort[number]
        )

    def drop_block(self) -> None:
        self.data.eq_active[self.model.equality(BLOCK).id] = False

    def run(self, drives: ArrayLike) -> Record:
        """Ask for each row of drives in turn, a frame apart."""
        asked = np.asarray(drives, float).reshape(-1, len(self._drives))
        rows = [self._frame(row) for row in asked]
        drive, effort, places, attitudes = (np.array(column) for column in zip(*rows, strict=True))
        ground = self.model.body(body_of(self.mechanism.ground)).id
        place, attitude = places[:, ground], attitudes[:, ground]
        turn, shift = {}, {}
        for link in self.mechanism.links:
            k = self.model.body(body_of(link)).id
            seen = np.stack([attitudes[:, k, :, 0], places[:, k] - place], axis=1) @ attitude
            turn[link], shift[link] = (seen[:, :, 0] + 1j * seen[:, :, 1]).T
        return Record(asked, drive, effort, turn, shift, place, attitude)

    def let_go(self, seconds: float) -> float:
        """The drive that it comes to with nothing on the driver. Then all is as it was before."""
        model, data = self.model, self.data
        self.model, self.data = copy(model), copy(data)
        for table in (self.model.actuator_gainprm, self.model.actuator_biasprm):
            table[self._drives] = 0
        self.model.dof_armature[self._freedoms] = 0
        reached = self.run(np.tile(self.drive, (round(seconds / FRAME), 1))).drive[-1, 0]
        self.model, self.data = model, data
        return float(reached)

    def _frame(self, asked: Reals) -> tuple[Reals, ...]:
        model, data, drives = self.model, self.data, self._drives
        self._set_loads()
        steps, effort = round(FRAME / model.opt.timestep), np.zeros(len(drives))
        speed = data.qvel[self._freedoms].copy()
        for setting in np.linspace(data.ctrl[drives], asked * self._per_drive, steps + 1)[1:]:
            data.ctrl[drives] = setting
            mujoco.mj_step(model, data)
            effort += data.actuator_force[drives] / steps
        if data.warning[mujoco.mjtWarning.mjWARN_BADQACC].number:
            raise DesignError(
                f"MuJoCo loses the machine near drive {asked[0]:.0f}. Lower its speed or its loads."
            )
        # The armature is only there to steady the servo loop.
        effort -= model.dof_armature[self._freedoms] * (data.qvel[self._freedoms] - speed) / FRAME
        attitudes = data.xmat.reshape(-1, 3, 3).copy()
        return self.drive, effort / self._per_effort, data.xpos * METRE, attitudes

    def _set_loads(self) -> None:
        """Those that are functions of the drive."""
        drive = self.drive[:1]
        for point, force in self.loads.forces.items():
            if callable(force):
                for way, size in zip("xy", sampled(point, force, drive, 2)[0], strict=True):
                    self.data.actuator(f"force {way} {point}").ctrl = size
        for link, torque in self.loads.torques.items():
            name = f"torque {link}"
            exists = mujoco.mj_name2id(self.model, mujoco.mjtObj.mjOBJ_ACTUATOR, name) >= 0
            if callable(torque) and exists:
                self.data.actuator(name).ctrl = sampled(link, torque, drive)[0] / METRE

    def _add_floor(self, scene: Any) -> None:
        slabs = (slab for piece in pieces_of(self.machine) for slab in piece.slabs)
        lowest = min(slab.profile.polygon.bounds[1] for slab in slabs)
        scene.body(body_of(self.mechanism.ground)).add_freejoint()
        plane = {"type": mujoco.mjtGeom.mjGEOM_PLANE, "size": [0, 0, 1], "quat": [1, -1, 0, 0]}
        scene.worldbody.add_geom(pos=metres(1j * (lowest - 0.5)), **plane)

    def _add_block(self, scene: Any, block: Block) -> None:
        """It lies in the layer of the jaws, and stays in its plane."""
        jaw = self.machine.settings["same_layer"][0][0]
        plate = next(p for p in pieces_of(self.machine) if p.link == jaw and p.role == "plate")
        place = metres(complex(*block.at), (plate.low + plate.high) / 2)
        body = scene.worldbody.add_body(name=BLOCK, pos=place, mass=block.mass)
        body.explicitinertial = True
        body.ipos = [0, 0, 0]
        body.inertia = [block.mass * (np.hypot(*block.size) / METRE) ** 2 / 12] * 3
        for way, axis in zip("xyz", np.eye(3), strict=True):
            kind = mujoco.mjtJoint.mjJNT_HINGE if way == "z" else mujoco.mjtJoint.mjJNT_SLIDE
            body.add_joint(name=f"{BLOCK} {way}", type=kind, axis=axis)
        body.add_geom(
            name=BLOCK,
            type=mujoco.mjtGeom.mjGEOM_BOX,
            size=np.array([*block.size, 0.9 * plate.part.height]) / 2 / METRE,
            friction=[block.friction, 0, 0],
            solref=(0.004, 1),
            solimp=(*RIGID, 0.5, 2),
            priority=2,
            contype=0,
            conaffinity=1,
        )
        scene.add_equality(
            name=BLOCK,
            type=mujoco.mjtEq.mjEQ_JOINT,
            name1=f"{BLOCK} y",
            data=[0] * mujoco.mjNEQDATA,
            solref=(0.001, 1),
        )
        scene.option.cone = mujoco.mjtCone.mjCONE_ELLIPTIC
