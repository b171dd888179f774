"""A machine as binary glTF 2.0, moving. glTF is in metres; its Y is up, as a mechanism's is."""

import cmath
import json
import struct
from collections import Counter
from typing import Any

import numpy as np

from ...builder import Part, Piece
from ...builder.solids.colours import Colour, colour_of
from ...model.geometry import to_xy
from ..report.film import Film
from .mesh import outer_faces

METRE = 1000.0
MOST_LAPS = 24  # each lap lengthens the file; a wheel that needs more jumps back instead

# The turn of each attitude about the part's own origin, as a quaternion x, y, z, w.
_ATTITUDES = {"upright": (0, 0, 0, 1), "inverted": (1, 0, 0, 0), "lying": (0.5, 0.5, 0.5, 0.5)}
_MATT = {"metallicFactor": 0.0, "roughnessFactor": 0.6}
_FLOAT, _UNSIGNED, _VERTICES, _INDICES = 5126, 5125, 34962, 34963  # as glTF numbers them


def glb(film: Film) -> bytes:
    """One node for each link, with its origin at a pin, holding a node for each of its parts."""
    mechanism, file = film.mechanism, _File()
    root: dict[str, Any] = {"name": mechanism.name, "children": []}
    while root["name"] in mechanism.links:
        root["name"] += " machine"
    file.add("nodes", root)
    copies: Counter[str] = Counter()
    for link in mechanism.links:
        anchor, children = film.anchor(link), []
        for piece in (piece for piece in film.pieces if piece.link == link):
            name = piece.part.name + " plate" * (piece.part.name in mechanism.links)
            copies[name] += 1
            name += f" ({copies[name]})" * (copies[name] > 1)
            mesh = file.mesh(piece.part, colour_of(piece, film.moving))
            placed = {"name": name, "mesh": mesh, **_place(piece, anchor)}
            children.append(file.add("nodes", placed))
        at = [anchor.real / METRE, anchor.imag / METRE, 0.0]
        node = {"name": link, "translation": at} | ({"children": children} if children else {})
        root["children"].append(file.add("nodes", node))
    _animate(file, film, dict(zip(mechanism.links, root["children"], strict=True)))
    return file.packed()


def _place(piece: Piece, anchor: complex) -> dict[str, list[float]]:
    at, half = (piece.at - anchor) / METRE, cmath.exp(0.5j * cmath.phase(piece.heading))
    (x, y, z, w), c, s = _ATTITUDES[piece.attitude], half.real, half.imag
    if piece.rolled:
        x, y, z, w = y, -x, w, -z
    return {
        "translation": [at.real, at.imag, piece.z / METRE],
        "rotation": [c * x - s * y, c * y + s * x, c * z + s * w, c * w - s * z],
    }


def _animate(file: "_File", film: Film, nodes: dict[str, int]) -> None:
    """A wheel that steps is given as many laps as bring it home, so that the loop is seamless."""
    gains = np.array([film.gain(link) for link in film.moving]) / 360
    whole = (
        n for n in range(1, MOST_LAPS + 1) if np.abs(n * gains - np.round(n * gains)).max() < 1e-4
    )
    laps, (frames, share) = next(whole, 1), film.loop
    lap = np.append(0, np.repeat(np.arange(laps), len(frames) - 1))
    frames = np.append(frames[0], np.tile(frames[1:], laps))
    times = ((lap + np.append(0, np.tile(share[1:], laps))) * film.seconds).astype("<f4")
    rising = np.diff(times, prepend=-1) > 0
    lap, frames, clock = lap[rising], frames[rising], file.accessor(times[rising])
    samplers: list[dict[str, Any]] = []
    channels = []
    for link in film.moving:
        (path, turn), zero = film.track(link), np.zeros(len(frames))
        half = np.radians(turn[frames] + lap * film.gain(link)) / 2
        for kind, values in (
            ("translation", np.column_stack([to_xy(path[frames]) / METRE, zero])),
            ("rotation", np.column_stack([zero, zero, np.sin(half), np.cos(half)])),
        ):
            target = {"node": nodes[link], "path": kind}
            channels.append({"sampler": len(samplers), "target": target})
            samplers.append({"input": clock, "output": file.accessor(values.astype("<f4"))})
    file.add("animations", {"name": "drive", "samplers": samplers, "channels": channels})


class _File:
    """The JSON lists, and the one buffer that they point into."""

    def __init__(self) -> None:
        self.lists: dict[str, list[Any]] = {}
        self.buffer = bytearray()
        self._meshes: dict[tuple[str, Colour], int] = {}
        self._materials: dict[Colour, int] = {}

    def add(self, kind: str, item: dict[str, Any]) -> int:
        self.lists.setdefault(kind, []).append(item)
        return len(self.lists[kind]) - 1

    def accessor(self, values: Any, target: int | None = None) -> int:
        view = {"buffer": 0, "byteOffset": len(self.buffer), "byteLength": values.nbytes}
        self.buffer += values.tobytes()
        rows = values.reshape(len(values), -1)
        item = {
            "bufferView": self.add("bufferViews", view | ({"target": target} if target else {})),
            "componentType": _FLOAT if values.dtype.kind == "f" else _UNSIGNED,
            "count": len(values),
            "type": "SCALAR" if values.ndim == 1 else f"VEC{rows.shape[1]}",
            "min": rows.min(axis=0).tolist(),
            "max": rows.max(axis=0).tolist(),
        }
        return self.add("accessors", item)

    def mesh(self, part: Part, colour: Colour) -> int:
        """With no normals, so that viewers shade it flat. Parts of one name and colour share one.

        The limbs of a flexure have one name, but each has the colour of its own link.
        """
        key = part.name, colour
        if key not in self._meshes:
            corners = (outer_faces(part).reshape(-1, 3) / METRE).astype("<f4")
            _, first, indices = np.unique(
                corners.view("V12"), return_index=True, return_inverse=True
            )
            primitive = {
                "attributes": {"POSITION": self.accessor(corners[first], _VERTICES)},
                "indices": self.accessor(indices.ravel().astype("<u4"), _INDICES),
                "material": self._material(colour),
            }
            self._meshes[key] = self.add("meshes", {"name": part.name, "primitives": [primitive]})
        return self._meshes[key]

    def _material(self, colour: Colour) -> int:
        if colour not in self._materials:
            # Our colours are sRGB, and glTF's factors are linear.
            linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour]
            look = {"baseColorFactor": [*linear, 1.0], **_MATT}
            self._materials[colour] = self.add("materials", {"pbrMetallicRoughness": look})
        return self._materials[colour]

    def packed(self) -> bytes:
        head = {
            "asset": {"version": "2.0", "generator": "mechsynth"},
            "scene": 0,
            "scenes": [{"nodes": [0]}],
            "buffers": [{"byteLength": len(self.buffer)}],
        }
        text = json.dumps(head | self.lists, separators=(",", ":"), allow_nan=False).encode()
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text
        chunks += struct.pack("<I4s", len(self.buffer), b"BIN\0") + self.buffer
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks
