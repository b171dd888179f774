"""mechanism.json and motion.json."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from ..kinematics import simulate
from ..model.form import dumps
from ..model.geometry import Reals
from .order import Order
from .physics.work import write_route


def write_mechanism(order: Order, folder: Path) -> None:
    """The mechanism, and every link's pose over the working travel."""
    mechanism = order.machine.mechanism
    motion = simulate(mechanism)
    drives = {"drive": motion.drive}
    if mechanism.second_travel:
        # The second moves in step, as in the animations, and neither by over 1 from row to row.
        ends = motion.drive[[0, -1]]
        drive = subdivided(motion.drive, math.ceil(np.ptp(mechanism.second_travel) / np.ptp(ends)))
        drives = {"drive": drive, "second_drive": np.interp(drive, ends, mechanism.second_travel)}
        motion = simulate(mechanism, *drives.values())
    poses: dict[str, Any] = {name: values.round(9).tolist() for name, values in drives.items()}
    poses["links"] = {link: (motion.pose(link).round(9) + 0.0).tolist() for link in mechanism.links}
    (folder / "mechanism.json").write_text(dumps(mechanism.to_dict()), encoding="utf-8")
    (folder / "motion.json").write_text(json.dumps(poses, ensure_ascii=False), encoding="utf-8")
    if order.route is not None:
        write_route(mechanism, order.route, folder)


def subdivided(drive: Reals, parts: int) -> Reals:
    """With each step divided into so many equal ones."""
    steps = np.arange((len(drive) - 1) * parts + 1) / parts
    return np.asarray(np.interp(steps, np.arange(len(drive)), drive))
