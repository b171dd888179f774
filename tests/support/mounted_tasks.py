"""Three-pose tasks that have a known answer, each with a mount round that answer's pivots."""

import numpy as np

import mechsynth as ms

AROUND = 35  # mm
LIMITS = {"min_transmission": 30, "min_length": 30, "max_length": 250}


def mounted_task(seed):
    """The poses and the mount. The answer keeps the limits, and swings 50 to 110 degrees."""
    rng = np.random.default_rng(seed)
    while True:
        pins = rng.uniform(-90, 90, (5, 2))
        points = dict(zip(("O2", "A", "B", "O4", "P"), map(tuple, pins), strict=True))
        links = {"frame": ["O2", "O4"], "crank": ["O2", "A"], "rocker": ["O4", "B"]}
        known = ms.Mechanism(points, links | {"coupler": ["A", "B", "P"]}, "frame", "crank")
        swing = rng.uniform(50, 110) * rng.choice([-1, 1])
        try:
            motion = ms.simulate(known, np.linspace(0, swing, 21))
        except ms.MechsynthError:
            continue
        shortest = np.hypot(*(pins[:4] - np.roll(pins[:4], 1, axis=0)).T).min()
        if shortest >= 30 and ms.analysis.transmission_angles(motion)["B"].min() >= 35:
            poses = np.column_stack([motion.position("P"), motion.angle("coupler")])[::10]
            pivots = pins[[0, 3]]
            mount = [pivots.min(axis=0) - AROUND, pivots.max(axis=0) + AROUND]
            return poses.tolist(), np.array(mount).tolist()


def job_text(seed):
    poses, mount = mounted_task(seed)
    limits = "\n".join(f"{key} = {value}" for key, value in LIMITS.items())
    build = f'mount = {mount}\ncarry = {{ coupler = "bracket" }}\nstops = true'
    return f'[task]\nkind = "motion"\nposes = {poses}\n[limits]\n{limits}\n[build]\n{build}\n'
