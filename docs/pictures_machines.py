"""The whole machines: the walker as MuJoCo moves it, and a still of each template."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import vtk
from pictures import render
from PIL import Image, ImageDraw, ImageFont
from vtk.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy
from whole_machines import NAMES, job_of

from mechsynth.builder import pieces_of
from mechsynth.builder.solids.colours import colour_of
from mechsynth.jobs.run import make
from mechsynth.output.physics.engine import Engine
from mechsynth.output.physics.inertia import placement
from mechsynth.output.solids.mesh import outer_faces

SIZE, FRAMES = (600, 380), 25
FLOOR = (0.86, 0.84, 0.8)


def actor_of(triangles, colour):
    points, cells, data = vtk.vtkPoints(), vtk.vtkCellArray(), vtk.vtkPolyData()
    corners = np.ascontiguousarray(triangles.reshape(-1, 3))
    points.SetData(numpy_to_vtk(corners, deep=True))
    cells.SetData(3, numpy_to_vtkIdTypeArray(np.arange(len(corners)), deep=True))
    data.SetPoints(points)
    data.SetPolys(cells)
    mapper, actor = vtk.vtkPolyDataMapper(), vtk.vtkActor()
    mapper.SetInputData(data)
    actor.SetMapper(mapper)
    actor.GetProperty().SetColor(*colour)
    actor.GetProperty().SetAmbient(0.25)
    actor.GetProperty().SetDiffuse(0.8)
    return actor


def walker(path):
    """One turn on the floor, as an animated PNG. The floor's boards repeat with that turn."""
    machine = make(job_of("walker")).machine
    engine, groups = Engine(machine, floor=True), {}
    engine.run(np.r_[[0] * 15, np.linspace(0, 360, 101)])
    record = engine.run(np.linspace(360, 720, 101)[1:])
    for piece in pieces_of(machine):
        matrix = placement(piece)
        # A leg is all of one colour, which the number after its links' names tells.
        leg = piece.link.rpartition(" ")[2] if piece.link[-1].isdigit() else "1"
        group = piece.link if piece.link in ("frame", "crank") else leg
        colour = colour_of(replace(piece, link=group), ["crank", *"12345678"])
        placed = outer_faces(piece.part) @ matrix[:3, :3].T + matrix[:3, 3]
        groups.setdefault((piece.link, colour), []).append(placed)
    actors = {key: actor_of(np.concatenate(own), key[1]) for key, own in groups.items()}
    scene, window = vtk.vtkRenderer(), vtk.vtkRenderWindow()
    scene.SetBackground(1, 1, 1)
    window.SetOffScreenRendering(True)
    window.SetSize(2 * SIZE[0], 2 * SIZE[1])
    window.AddRenderer(scene)
    step = (record.place[-1] - record.place[0]) * (1, 0, 1) * 100 / 99
    level = 1e3 * engine.model.geom_pos[0, 1]
    across = np.cross(step, (0, 1, 0)) / np.linalg.norm(step) * 330
    for k in np.arange(-6, 7, 0.25):
        near, far = (
            record.place[0] * (1, 0, 1) + (0, level, 150) + x * step for x in (k, k + 0.24)
        )
        board = [
            [near - across, near + across, far + across],
            [near - across, far + across, far - across],
        ]
        scene.AddActor(floor := actor_of(np.array(board), FLOOR))
        floor.GetProperty().LightingOff()
    for actor in actors.values():
        scene.AddActor(actor)
    frames = []
    for frame in range(FRAMES):
        k = frame * 100 // FRAMES
        body = np.eye(4)
        body[:3, :3], body[:3, 3] = record.attitude[k], record.place[k]
        for (link, _), actor in actors.items():
            turn, shift, own = record.turn[link][k], record.shift[link][k], np.eye(4)
            own[:2] = [
                [turn.real, -turn.imag, 0, shift.real],
                [turn.imag, turn.real, 0, shift.imag],
            ]
            actor.SetUserMatrix(matrix := vtk.vtkMatrix4x4())
            matrix.DeepCopy((body @ own).ravel())
        focus = record.place[0] + step * k / 100 + (0, -100, 150)
        camera = scene.GetActiveCamera()
        camera.SetFocalPoint(*focus)
        camera.SetPosition(*(focus + np.array([430, 250, 830])))
        camera.SetClippingRange(100, 6000)
        window.Render()
        shot = vtk.vtkWindowToImageFilter()
        shot.SetInput(window)
        shot.Update()
        pixels = vtk_to_numpy(shot.GetOutput().GetPointData().GetScalars())
        image = Image.fromarray(pixels.reshape(2 * SIZE[1], 2 * SIZE[0], -1)[::-1, :, :3])
        frames.append(image.resize(SIZE, Image.Resampling.BOX))
    palette = frames[0].quantize(64, Image.Quantize.MEDIANCUT)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in frames)
    first.save(path, save_all=True, append_images=rest, duration=80, loop=0, optimize=True)


def whole_machines(path):
    width, height = 300, 270
    sheet = Image.new("RGB", (4 * width, 2 * height), "white")
    for k, name in enumerate(NAMES):
        machine = make(job_of(name)).machine
        twins = name in ("chest", "hatch")
        drive = 0.6 * sum(machine.mechanism.working_travel) if twins else 0
        eye = (1, 0.45, 0.75) if twins else (0.45, 0.3, 1)
        with tempfile.TemporaryDirectory() as scratch:
            shot = Path(scratch, "shot.png")
            render(machine.assembly(drive), shot, eye=eye, size=(width - 10, height - 30))
            image = Image.open(shot).convert("RGB")
        x, y = k % 4 * width + width // 2, k // 4 * height
        sheet.paste(image, (x - image.width // 2, y + (height - 30 - image.height) // 2))
        ImageDraw.Draw(sheet).text(
            (x, y + height - 18), name, "black", ImageFont.load_default(16), "mm"
        )
    sheet.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


PICTURES = {"walker": walker, "machines": whole_machines}
