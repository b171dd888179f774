"""Mechanisms that several test files use."""

import numpy as np

import mechsynth as ms


def linkage(points, links, **more):
    """A mechanism on `frame`, driven by `crank`; each link's points are one string."""
    links = {name: members.split() for name, members in links.items()}
    return ms.Mechanism(points, links, "frame", more.pop("driver", "crank"), **more)


def crank_rocker():
    return ms.four_bar(100, 40, 110, 80, angle=60)


def drag_link():
    return ms.four_bar(30, 70, 75, 80, angle=100)


def slider_crank(crank=30, rod=100, offset=0):
    return linkage(
        {"O": (0, 0), "A": (0, crank), "B": (np.sqrt(rod**2 - (crank - offset) ** 2), offset)},
        {"frame": "O", "crank": "O A", "rod": "A B", "block": "B"},
        sliders=[ms.Slider("block", "frame", "B", (1, 0))],
        output_point="B",
    )


def shaper(crank=40, ground=100):
    """A block on the crank pin slides along a swinging lever."""
    return linkage(
        {"O": (0, 0), "A": (crank, 0), "Q": (0, -ground)},
        {"frame": "O Q", "crank": "O A", "block": "A", "lever": "Q"},
        sliders=[ms.Slider("block", "lever", "A", (crank, ground))],
        output_link="lever",
    )


def slotted_lever(crank=40, ground=100):
    """The shaper with a bare pin in the lever's slot."""
    return linkage(
        {"O": (0, 0), "A": (crank, 0), "Q": (0, -ground)},
        {"frame": "O Q", "crank": "O A", "lever": "Q"},
        slots=[ms.Slot("crank", "lever", "A", (crank, ground))],
        output_link="lever",
    )


def scotch_yoke():
    return linkage(
        {"O": (0, 0), "A": (30, 0), "Y": (110, 0)},
        {"frame": "O", "crank": "O A", "block": "A", "yoke": "Y"},
        sliders=[ms.Slider("block", "yoke", "A", (0, 1)), ms.Slider("yoke", "frame", "Y", (1, 0))],
        output_point="Y",
    )


def jansen(scale=2.0):
    """Theo Jansen's leg, from his thirteen published lengths."""

    def meet(p, r, q, s, side):
        d = abs(q - p)
        along = (d * d + r * r - s * s) / (2 * d)
        return p + (q - p) / d * complex(along, side * np.sqrt(r * r - along * along))

    z = {"O": 0j, "F": -38 - 7.8j, "A": 15j}
    z["B"] = meet(z["A"], 50, z["F"], 41.5, -1)
    z["D"] = meet(z["A"], 61.9, z["F"], 39.3, 1)
    z["C"] = meet(z["B"], 55.8, z["F"], 40.1, -1)
    z["E"] = meet(z["C"], 39.4, z["D"], 36.7, -1)
    z["P"] = meet(z["E"], 65.7, z["D"], 49, -1)
    links = {"frame": "O F", "crank": "O A", "upper": "A B", "lower": "A D", "hip": "F B C"}
    links |= {"thigh": "F D", "shin": "C E", "foot": "D E P"}
    points = {name: (scale * p.real, scale * p.imag) for name, p in z.items()}
    return linkage(points, links, output_point="P", name="jansen")


def triad(crank=18):
    """A six-bar with no dyad."""
    points = {"O": (0, 0), "A": (0, crank), "B": (88, 34), "C": (152, 62), "D": (141, -12)}
    points |= {"Q": (128, 152), "R": (58, -63)}
    links = {"frame": "O Q R", "crank": "O A", "rod": "A B", "plate": "B C D"}
    return linkage(points, links | {"upper": "C Q", "lower": "D R"})


def random_linkage(rng, links, sliders=0.0, apart=12.0, size=200.0):
    """A crank and random dyads that can move by 30 degrees, with pins `apart` on each link."""
    while True:
        points = {"O": (0.0, 0.0), "A": tuple(rng.uniform(-size / 4, size / 4, 2))}
        members = {"frame": ["O"], "crank": ["O", "A"]}
        guides = []
        for k in range((links - 2) // 2):
            bases = rng.choice(list(members), 2, replace=False)
            elbow = f"E{k}"
            points[elbow] = tuple(rng.uniform(-size / 2, size / 2, 2))
            for end, base in enumerate(map(str, bases)):
                link, pin = f"link{k}{'ab'[end]}", f"P{k}{'ab'[end]}"
                if end and rng.random() < sliders:
                    members[link] = [elbow]
                    guides.append(ms.Slider(link, base, elbow, tuple(rng.normal(size=2))))
                    continue
                if rng.random() < 0.3 or (base == "crank" and len(members[base]) == 2):
                    pin = members[base][-1]
                else:
                    points[pin] = tuple(rng.uniform(-size / 2, size / 2, 2))
                    members[base].append(pin)
                members[link] = [pin, elbow]
        spans = [
            np.hypot(*np.subtract(points[a], points[b]))
            for own in members.values()
            for a in own
            for b in own
            if a < b
        ]
        try:
            mechanism = ms.Mechanism(points, members, "frame", "crank", sliders=guides)
            low, high = ms.travel(mechanism).working
        except ms.MechsynthError:
            continue
        motion = ms.simulate(mechanism)
        moving = all(np.ptp(motion.pose(k), axis=0).max() > 1 for k in members if k != "frame")
        turns = {k: motion.pose(k) for k in members}
        distinct = all(
            np.abs(turns[a] - turns[b]).max() > 1 for a in members for b in members if a < b
        )
        if min(spans) >= apart and high - low >= 30 and moving and distinct:
            return mechanism


def widest_gap(motion):
    """How far any joint opens, from the poses alone."""
    mechanism = motion.mechanism

    def place(link, z):
        x, y, angle = motion.pose(link).T
        return z * np.exp(1j * np.radians(angle)) + x + 1j * y

    at = {name: complex(*xy) for name, xy in mechanism.points.items()}
    gaps = [np.zeros(1)]
    for pin, (first, *others) in mechanism.pins.items():
        gaps += [np.abs(place(first, at[pin]) - place(other, at[pin])) for other in others]
    for joint in (*mechanism.sliders, *mechanism.slots):
        axis = joint.axis * np.exp(1j * np.radians(motion.angle(joint.guide)))
        run = place(joint.link, at[joint.at]) - place(joint.guide, at[joint.at])
        gaps.append(np.abs((run / axis).imag))
    gaps += [np.abs(motion.angle(s.link) - motion.angle(s.guide)) for s in mechanism.sliders]
    return np.concatenate(gaps).max()


def boom():
    """A boom that a cylinder on the frame raises."""
    return ms.Mechanism(
        {"O": (0, 0), "C": (300, 0), "T": (450, 0), "G": (40, -200)},
        {"frame": ["O", "G"], "boom": ["O", "C", "T"], "barrel": ["G"], "rod": ["C"]},
        "frame",
        "rod",
        sliders=[ms.Slider("rod", "barrel", "C", (260, 200))],
        working_travel=(0, 100),
        output_point="T",
    )
