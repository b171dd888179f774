"""Works the real CQ-editor and its panel, and records what each step left behind.

xvfb-run -a python tests/addon/drive_cq_editor.py report.json render:a.py screenshot:a.png

A step is a method of `User`, with its argument after a colon.
"""

import argparse
import hashlib
import json
import math
import sys
import time
import traceback
import urllib.request
from pathlib import Path
from unittest.mock import patch


class User:
    def __init__(self, launcher):
        if launcher:
            from mechsynth.addon.launcher import open_window

            self.window = open_window()
        else:
            from cq_editor.__main__ import MainWindow

            self.window = MainWindow()
            self.window.show()
        from PyQt5 import QtWidgets

        self.qt, self.app = QtWidgets, QtWidgets.QApplication.instance()
        sys.excepthook = sys.__excepthook__  # so that an exception in a slot aborts
        self.parts = self.window.components
        self.errors, self.displayed = [], []
        self.parts["debugger"].sigTraceback.connect(self._record)  # errors are not raised
        self.window.move(0, 0)
        self.window.resize(1500, 950)
        self.app.processEvents()

    def _record(self, error, _source):
        if error:
            self.errors.append("".join(traceback.format_exception(*error)))

    @property
    def panels(self):
        return self.window.findChildren(self.qt.QDockWidget, "mechsynth")

    @property
    def panel(self):
        return self.panels[0]

    def _items(self):
        tree = self.parts["object_tree"].CQ
        return {tree.child(i).text(0): tree.child(i) for i in range(tree.childCount())}

    def _choosing(self, folder):
        return patch.object(self.qt.QFileDialog, "getExistingDirectory", return_value=folder)

    def _grab(self):
        return self.app.primaryScreen().grabWindow(self.window.winId())

    def render(self, script):
        self.parts["editor"].load_from_file(script)
        self.parts["debugger"].render()

    def slide(self, share):
        self.panel.bar.slider.setValue(round(float(share) * self.panel.bar.slider.maximum()))

    def target(self, index):
        """Type the drive at which the chosen candidate meets a target."""
        panel = self.panel
        drive = panel.exhibit.scene.found.candidates[panel.candidates.currentRow()].drive[
            int(index)
        ]
        panel.bar.number.setValue(drive if drive >= panel.bar.number.minimum() else drive + 360)

    def play(self, _):
        """Press Play, and wait for three frames."""
        frames = []
        self.panel.bar.timer.timeout.connect(lambda: frames.append(1))
        self.panel.bar.play.click()
        while len(frames) < 3 and self.panel.bar.timer.isActive():
            self.app.processEvents()
        self.panel.bar.play.click()

    def candidate(self, row):
        self.panel.candidates.selectRow(int(row))

    def shown(self, index):
        self.panel.shown.setCurrentIndex(int(index))
        self.panel.shown.activated.emit(int(index))

    def hide(self, name):
        self._items()[name].properties["Visible"] = False

    def tab(self, index):
        self.panel.tabs.setCurrentIndex(int(index))

    def build(self, changes):
        for key, value in (change.split("=") for change in changes.split(",") if change):
            control = getattr(self.panel.form, key)
            if isinstance(control, self.qt.QComboBox):
                control.setCurrentText(value)
            else:
                control.setValue(float(value))
        self.panel.form.button.click()

    def break_build(self, _):
        with patch("mechsynth.build", side_effect=ZeroDivisionError("a fault")):
            self.panel.form.button.click()

    def export(self, folder):
        with self._choosing(folder):
            self.panel.export.click()

    def new(self, template):
        """Copies it into a folder of the same name."""
        with self._choosing(template):
            next(a for a in self.panel.templates.actions() if a.text() == template).trigger()

    def design(self, file):
        """Press the button, and save what the page's server says that it was started on."""
        self.panel.design.click()
        while self.panel.status.text().startswith("Starting"):
            self.app.processEvents()
        address = self.panel.status.text().rpartition(" ")[2]
        origin = {"Origin": "/".join(address.split("/")[:3])}
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(urllib.request.Request(f"{address}start", b"{}", origin)) as answer:
            Path(file).write_bytes(answer.read())
        self.panel.pages.stop()

    def clear(self, _):
        self.parts["object_tree"].removeObjects()

    def look(self, _):
        """From the front of the mechanism, a little askew, with the bottom panes closed."""
        for name in ("console", "log", "traceback_viewer", "variables_viewer"):
            self.window.docks[name].hide()
        self.window.resizeDocks([self.window.docks["editor"]], [480], 1)
        self.window.resizeDocks([self.panel], [560], 2)
        self.app.processEvents()
        viewer = self.parts["viewer"]
        viewer.canvas.view.SetProj(0.2, -0.3, 1)
        viewer.canvas.view.SetUp(0, 1, 0)
        viewer.fit()

    def screenshot(self, file):
        self._grab().save(file)

    def do(self, step):
        name, _, argument = step.partition(":")
        self.errors.clear()
        start = time.perf_counter()
        getattr(self, name)(argument)
        self.app.processEvents()
        seconds = time.perf_counter() - start
        items = self._items()
        self.displayed += [item.ais for item in items.values()]  # so that no id is used twice
        canvas = self.window.centralWidget()
        pixels = self._grab().copy(canvas.geometry()).toImage()
        state = {
            "seconds": seconds,
            "error": "".join(self.errors),
            "objects": {name: self._describe(item.ais) for name, item in items.items()},
            "pixels": hashlib.sha1(pixels.bits().asstring(pixels.byteCount())).hexdigest(),
            "panels": len(self.panels),
            "script": self.parts["editor"].filename,
        }
        if self.panels:
            panel = self.panel
            boxes = {key: getattr(panel.form, key) for key in ("kit", "joint", "drive")}
            state |= {
                "status": panel.status.text(),
                "drive": panel.bar.number.value(),
                "enabled": panel.bar.isEnabled(),
                "candidates": panel.candidates.rowCount(),
                "offered": {k: [*map(b.itemText, range(b.count()))] for k, b in boxes.items()},
                "findings": [panel.findings.item(i).text() for i in range(panel.findings.count())],
            }
        return state

    def _describe(self, ais):
        """An object as the viewer draws it: its middle before it is moved, and how it is moved."""
        box, move = ais.BoundingBox(), ais.Transformation()
        low, high = box.CornerMin(), box.CornerMax()
        turn = math.degrees(math.atan2(move.Value(2, 1), move.Value(1, 1)))
        return {
            "centre": [(low.X() + high.X()) / 2, (low.Y() + high.Y()) / 2],
            "move": [move.Value(1, 4), move.Value(2, 4), turn],
            "visible": self.parts["viewer"]._get_context().IsDisplayed(ais),
            "id": id(ais),
        }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", type=Path)
    parser.add_argument("steps", nargs="+")
    parser.add_argument("--launcher", action="store_true", help="start as mechsynth-editor does")
    args = parser.parse_args()
    user = User(args.launcher)
    args.report.write_text(json.dumps([user.do(step) for step in args.steps]))


if __name__ == "__main__":
    main()
