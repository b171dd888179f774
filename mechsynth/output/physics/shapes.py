"""The geoms of a machine: meshes to see and to stand on, and the outlines that work by contact.

MuJoCo lets a mesh collide only as its convex hull. So a working outline is a chain of thin capsules
that lie just inside it, whose contacts are exact and stay in the plane.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from ...builder import Piece
from ...builder.joints.wheelwork import CONTACT
from ...builder.solids.colours import colour_of
from ...model import Mechanism
from ...model.geometry import from_xy, to_xy
from ..solids.mesh import outer_faces
from .elements import METRE, add, metres
from .inertia import placement

UNDRAWN = ("washer", "spacer", "sleeve", "clip", "cap", "locknut")  # only their mass counts
WIRE = 0.4  # mm: the radius of the capsules, to which a sharp corner is therefore rounded
CHORD = 0.002  # mm: coarser facets would show in a cam's torque
FLOOR = 0.5  # the friction of a part on a floor; MuJoCo's own 1 is that of rubber
# A stiffer contact opens for a step now and then, and a sprung follower chatters.
FIRM = {"solref": (0.001, 1), "solimp": (0.98, 0.98, 0.001)}
GROUPS = 30  # bits of `contype` beside the first, which is the floor's


def add_meshes(
    root: Element, bodies: Mapping[str, Element], mechanism: Mechanism, pieces: Sequence[Piece]
) -> None:
    """They meet a floor that has MuJoCo's default settings, but not each other."""
    assets, moving = add(root, "asset"), [k for k in mechanism.links if k != mechanism.ground]
    drawn = [piece for piece in pieces if piece.role not in UNDRAWN]
    for name, part in {piece.part.name: piece.part for piece in drawn}.items():
        corners = outer_faces(part).reshape(-1, 3).round(3) + 0.0
        vertices, faces = np.unique(corners, axis=0, return_inverse=True)
        faces = faces.reshape(-1, 3)
        faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
        scale = [1 / METRE] * 3
        add(assets, "mesh", name=name, scale=scale, inertia="shell", vertex=vertices, face=faces)
    for piece in drawn:
        add(
            bodies[piece.link],
            "geom",
            type="mesh",
            mesh=piece.part.name,
            pos=metres(piece.at, piece.z),
            xyaxes=placement(piece)[:3, :2].T,
            rgba=(*colour_of(piece, moving), 1),
            friction=FLOOR,
            priority=1,
            contype=1,
            conaffinity=0,
        )


def add_contacts(bodies: Mapping[str, Element], pieces: Sequence[Piece], friction: float) -> None:
    """Each group of plates that touch has a bit of its own."""
    plates = [piece for piece in pieces if piece.role == "plate" and piece.part.outline]
    tags = sorted({tag for piece in plates for tag in piece.joints if tag.startswith(CONTACT)})
    for k, tag in enumerate(tags):
        group = [piece for piece in plates if tag in piece.joints]
        z, bit = (group[0].low + group[0].high) / 2, 2 << k % GROUPS
        # What is round is a roller or a stop. The rest slide on each other.
        rolls = any(piece.slabs[0].profile.outer.circle for piece in group)
        rubbing = {"condim": 1} if rolls else {"condim": 3, "friction": (friction, 0, 0)}
        for link in dict.fromkeys(piece.link for piece in group):
            own = [piece for piece in group if piece.link == link]
            # MuJoCo scales a contact by how freely the body's centre moves, and a wheel's does not.
            rim = own[0].slabs[0].profile.outer.points[0]
            body = add(bodies[link], "body")
            add(body, "inertial", pos=metres(rim, z), mass=1e-9, diaginertia=[1e-14] * 3)
            for geom in (geom for piece in own for geom in _outline(piece, z)):
                add(body, "geom", **geom, contype=bit, conaffinity=bit, group=3, **rubbing, **FIRM)


def _outline(piece: Piece, z: float) -> Iterator[dict[str, object]]:
    outer = piece.slabs[0].profile.outer
    if outer.circle:
        yield {"type": "sphere", "pos": metres(outer.circle[0], z), "size": outer.circle[1] / METRE}
        return
    core = shapely.Polygon(to_xy(outer.flattened(CHORD))).buffer(-WIRE).simplify(CHORD)
    for part in shapely.get_parts(core):
        for a, b in pairwise(from_xy(shapely.get_coordinates(part.exterior))):
            ends = (*metres(a, z), *metres(b, z))
            yield {"type": "capsule", "fromto": ends, "size": WIRE / METRE}
