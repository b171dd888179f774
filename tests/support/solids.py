"""A second opinion on a machine, from its real solids alone."""

from itertools import combinations

import cadquery as cq
import numpy as np

import mechsynth as ms


def solids_of(machine):
    """Each link's (name, solid) in the reference pose."""
    return {
        link.name: [(part.name, part.obj.moved(part.loc)) for part in link.children]
        for link in machine.assembly().children
    }


def boxes(solids):
    found = [solid.BoundingBox() for _, solid in solids]
    return np.array([[(b.xmin, b.ymin, b.zmin), (b.xmax, b.ymax, b.zmax)] for b in found])


def moved(solids, x=0.0, y=0.0, angle=0.0, z=0.0):
    where = cq.Location((float(x), float(y), float(z)), (0, 0, 1), float(angle))
    return [(name, solid.moved(where)) for name, solid in solids]


def overlaps(first, second, a=None, b=None, skip=()):
    """Yield the names and the shared volume of each two solids that run into each other."""
    a, b = boxes(first) if a is None else a, boxes(second) if b is None else b
    depth = np.minimum(a[:, None, 1], b[:, 1]) - np.maximum(a[:, None, 0], b[:, 0])
    for i, j in zip(*np.nonzero((depth > 1e-4).all(axis=2)), strict=True):
        (one, solid), (other, rival) = first[i], second[j]
        if (one, other) not in skip and (volume := solid.intersect(rival).Volume()) > 1e-3:
            yield one, other, volume


def collisions(machine, poses=12):
    """Every overlap between solids of different links, over the working travel."""
    mechanism, solids = machine.mechanism, solids_of(machine)
    motion = ms.simulate(mechanism, np.linspace(*ms.travel(mechanism).working, poses))
    found = []
    for k, drive in enumerate(motion.drive):
        placed = {link: moved(own, *motion.pose(link)[k]) for link, own in solids.items()}
        around = {link: boxes(own) for link, own in placed.items()}
        for a, b in combinations(placed, 2):
            found += [(drive, *o) for o in overlaps(placed[a], placed[b], around[a], around[b])]
    return found


def faults(machine, poses=4, slack=0.6):
    """Collisions, parts buried in each other, broken solids, and links that could slide off."""
    solids = solids_of(machine)
    found = collisions(machine, poses)
    for link, own in solids.items():
        found += [("invalid", name) for name, solid in own if not solid.isValid()]
        volumes, around = {name: solid.Volume() for name, solid in own}, boxes(own)
        for i in range(1, len(own)):
            for a, b, volume in overlaps(own[:i], own[i : i + 1], around[:i], around[i : i + 1]):
                if volume > 0.06 * min(volumes[a], volumes[b]):
                    found.append(("buried", a, b, volume))
        others = [solid for other, theirs in solids.items() if other != link for solid in theirs]
        for lift in (slack, -slack):
            if not next(overlaps(moved(own, z=lift), others), None):
                found.append(("loose", link, lift))
    return found


def meets(machine, drive):
    """The names of the first two solids of different links that overlap at a drive, if any do."""
    motion = ms.simulate(machine.mechanism, [drive])
    placed = [moved(own, *motion.pose(link)[0]) for link, own in solids_of(machine).items()]
    return next((found[:2] for pair in combinations(placed, 2) for found in overlaps(*pair)), None)


def misfits(machine, mount=None, stops=True):
    """Solids behind the wall, a frame outside a rectangular mount, and ends that nothing stops."""
    solids, found = solids_of(machine), []
    if mount is not None:
        frame = boxes(solids[machine.mechanism.ground])[:, :, :2]
        if (frame < np.min(mount, 0) - 0.01).any() or (frame > np.max(mount, 0) + 0.01).any():
            found.append("the frame leaves its mount")
        if abs(min(boxes(own)[:, 0, 2].min() for own in solids.values())) > 1e-4:
            found.append("it does not lie on z = 0")
    low, high = ms.travel(machine.mechanism).working
    for drive in (low - 1.5, high + 1.5) if stops else ():
        if not any("stop" in name for name in meets(machine, drive) or ()):
            found.append(f"nothing stops it before {drive:.1f}")
    return found
