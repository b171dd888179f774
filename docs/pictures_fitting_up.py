"""Pictures of mounts, stands, stops, springs and carriers, for the page on fitting up."""

import cadquery as cq
from pictures import WOOD
from pictures_building import contact_sheet, machines

import mechsynth as ms

FOUR_BAR = ms.four_bar(100, 40, 110, 80, point=(55, 40))
ROCKING = FOUR_BAR.replace(working_travel=(0, 90))
PLYWOOD = ms.Laser(material="plywood")


def carriers(path):
    def built(mechanism, link, kind, process=PLYWOOD):
        return ms.build(mechanism, process, drive="none", stops=False, carry={link: kind})

    front, behind = {"eye": (0.7, -0.6, 0.8)}, {"eye": (0.4, -0.9, -0.7)}
    views = {
        "bracket": (built(ROCKING, "coupler", "bracket"), front),
        "bracket, printed": (built(ROCKING, "coupler", "bracket", ms.FDM()), front),
        "screws": (built(ROCKING, "coupler", "screws"), front),
        "hub": (built(ROCKING, "rocker", "hub"), front),
        "push-rod": (built(machines.slider_crank(), "block", "push-rod"), front),
        "pen": (built(ROCKING, "coupler", "pen"), front),
        "shaft, from behind": (built(ROCKING, "rocker", "shaft"), behind),
    }
    contact_sheet(path, {k: (m.assembly(), view) for k, (m, view) in views.items()}, 4, (290, 270))


def standing(path):
    def on_wall(**keywords):
        assembly = ms.build(FOUR_BAR, PLYWOOD, mount=[(-60, -60), (150, 60)], **keywords).assembly()
        return assembly.add(cq.Solid.makeBox(210, 120, 10, (-60, -60, -10)), color=WOOD)

    def built(mechanism, **keywords):
        return ms.build(mechanism, PLYWOOD, **keywords).assembly()

    side, front = {"eye": (0.6, -0.8, 0.8)}, {"eye": (0.15, -0.3, 1)}
    hatch = ms.Mechanism(
        {"O": (0, 0), "T": (400, 0)},
        {"frame": ["O"], "hatch": ["O", "T"]},
        "frame",
        "hatch",
        working_travel=(0, 70),
    )
    weight = [ms.Mass("hatch", 2, (200, 0))]
    strut = ms.analysis.balance_spring(hatch, ms.Loads(masses=weight), kind="compression").spring
    held = ms.build(hatch, ms.CNC(), drive="none", loads=ms.Loads(masses=weight, springs=[strut]))
    outline = cq.Workplane().center(50, 0).slot2D(190, 70).extrude(1).faces("<Z")
    views = {
        "mount": (on_wall(drive="none"), side),
        "mount, with a motor": (on_wall(drive="nema17"), side),
        "stand: upright": (built(FOUR_BAR, stand="upright"), {**side, "eye": (1, 0.5, -0.7)}),
        "stand: flat": (
            built(FOUR_BAR, stand="flat", drive="n20"),
            {**side, "eye": (0.3, -1, 0.3), "up": (0, 0, 1)},
        ),
        "stops, on a frame of your own outline": (
            built(ROCKING, frame=outline, drive="none"),
            front,
        ),
        "a gas strut among the loads": (held.assembly(50), front),
    }
    contact_sheet(path, views, 3, (360, 300))


PICTURES = {"carriers": carriers, "standing": standing}
