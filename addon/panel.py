"""The dock that mechsynth adds to CQ-editor."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from PyQt5 import QtWidgets as qt
from PyQt5.QtCore import QSignalBlocker, Qt
from PyQt5.QtGui import QColor

import mechsynth as ms

from .cq_editor import Exhibit, Viewer
from .panel_build import BuildForm
from .panel_design import DesignPages
from .panel_drive import DriveBar

NAME = "mechsynth"
RED, AMBER = "#d03030", "#b87400"
HINT = "Render a script that calls ms.show, or start from a template."
LONGEST_STATUS = 400  # characters; more would crowd out the tabs, so the whole goes in a tooltip


def panel_of(window: Any) -> Panel:
    """The window's one panel, which is added at the first call."""
    panel: Panel | None = window.findChild(qt.QDockWidget, NAME)
    return Panel(window) if panel is None else panel


class Panel(qt.QDockWidget):
    """Drives, rebuilds and exports what the last Render showed."""

    def __init__(self, window: Any) -> None:
        super().__init__(NAME, window)
        self.setObjectName(NAME)
        self._components = window.components
        self._viewer = Viewer(window)
        self._expected: list[Exhibit] = []
        self._exhibits: list[Exhibit] = []
        self._building = False  # whether a candidate is built, or shown as a skeleton
        self.pages = DesignPages(self, self._say)
        self._lay_out()
        self._connect()
        self._guarded(self._list_templates)()
        self._load()
        if not window.restoreDockWidget(self):
            window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self)
            # The inspector is seldom used, and the column has no room for both.
            inspector = window.docks.get("cq_object_inspector")
            if inspector is not None and inspector.isVisible():
                window.tabifyDockWidget(inspector, self)
        self.show()
        self.raise_()
        for action in window.menuBar().actions():
            if action.text().replace("&", "") == "View":
                action.menu().addAction(self.toggleViewAction())

    @property
    def exhibit(self) -> Exhibit:
        """The one that the controls act on."""
        return self._exhibits[self.shown.currentIndex()]

    def expect(self, exhibit: Exhibit) -> None:
        """Note what the running script shows; it reaches the viewer when the script ends."""
        self.bar.play.setChecked(False)
        self._expected.append(exhibit)

    def _lay_out(self) -> None:
        self.shown, self.bar, self.form = qt.QComboBox(), DriveBar(), BuildForm()
        self.candidates = _table("Miss, mm", "Miss, °", "Stray, mm", "Transmission, °", "Size, mm")
        self.findings = qt.QListWidget()
        self.findings.setWordWrap(True)
        self.findings.setAlternatingRowColors(True)
        self.findings.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.tabs = qt.QTabWidget()
        self.tabs.addTab(self.candidates, "Candidates")
        self.tabs.addTab(self.form, "Build")
        self.tabs.addTab(self.findings, "Findings")
        self.status = qt.QLabel()
        self.status.setWordWrap(True)
        self.status.setTextFormat(Qt.TextFormat.PlainText)
        self.status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.new, self.export = qt.QPushButton("New from template"), qt.QPushButton("Export…")
        self.design = qt.QPushButton("Design page")
        self.design.setToolTip("Draw and drag a design in the browser")
        self.templates = qt.QMenu(self.new)
        self.templates.setToolTipsVisible(True)
        self.new.setMenu(self.templates)
        buttons = qt.QHBoxLayout()
        buttons.addWidget(self.new)
        buttons.addWidget(self.design)
        buttons.addWidget(self.export)
        body = qt.QWidget()
        column = qt.QVBoxLayout(body)
        column.addWidget(self.shown)
        column.addWidget(self.bar)
        column.addWidget(self.tabs, 1)
        column.addWidget(self.status)
        column.addLayout(buttons)
        self.setWidget(body)

    def _connect(self) -> None:
        bar = self.bar
        debugger, tree = self._components["debugger"], self._components["object_tree"]
        # Slots run in the order of connection, and the tree's must come between two of ours.
        debugger.sigRendered.disconnect(tree.addObjects)
        debugger.sigRendered.connect(self._guarded(self._viewer.freeze))
        debugger.sigRendered.connect(tree.addObjects)
        slots: list[tuple[Any, Callable[[], object]]] = [
            (debugger.sigRendered, self._rendered),
            (debugger.sigRendered, self._viewer.thaw),
            (debugger.sigTraceback, self._expected.clear),
            (self.shown.activated, self._load),
            (bar.slider.valueChanged, lambda: self._stop_at(bar.slid())),
            (bar.number.valueChanged, lambda: self._stop_at(bar.typed())),
            (bar.play.toggled, bar.follow_button),
            (bar.timer.timeout, lambda: self._move(bar.played())),
            (self.candidates.itemSelectionChanged, self._switch),
            (self.findings.itemClicked, self._go_to_finding),
            (self.form.process.currentIndexChanged, self.form.offer_thickness),
            (self.form.button.clicked, self._rebuild),
            (self.design.clicked, self._design),
            (self.export.clicked, self._export),
        ]
        for signal, slot in slots:
            signal.connect(self._guarded(slot))

    def _guarded(self, action: Callable[..., object], *arguments: Any) -> Callable[..., None]:
        """A slot that raises nothing: PyQt5 aborts the process on an exception in one."""

        def slot(*_signalled: object) -> None:
            try:
                action(*arguments)
            except Exception as error:
                self.bar.play.setChecked(False)
                if isinstance(error, ms.MechsynthError | OSError):
                    self._say(str(error), RED)
                else:
                    logging.getLogger(NAME).exception("The panel failed")
                    self._say(f"{type(error).__name__}: {error}", RED)

        return slot

    def _say(self, text: str, colour: str = "") -> None:
        self.status.setStyleSheet(f"color: {colour}" if colour else "")
        self.status.setText(text if len(text) <= LONGEST_STATUS else text[:LONGEST_STATUS] + "…")
        self.status.setToolTip(text if len(text) > LONGEST_STATUS else "")

    def _rendered(self) -> None:
        self._exhibits = [one for one in self._expected if self._viewer.items(one)]
        self._expected.clear()
        self.shown.clear()
        for i, exhibit in enumerate(self._exhibits, 1):
            self.shown.addItem(f"{i}: {exhibit.scene.mechanism.name}")
        self._load()
        for exhibit in self._exhibits:
            if exhibit.drive:
                self._viewer.pose(exhibit, exhibit.drive)

    def _load(self) -> None:
        """Fill every control from the chosen exhibit."""
        self.bar.play.setChecked(False)
        self.shown.setVisible(len(self._exhibits) > 1)
        for control in (self.bar, self.tabs, self.export):
            control.setEnabled(bool(self._exhibits))
        if not self._exhibits:
            self._list_candidates(None)
            self._list_findings(())
            self._say(HINT)
            return
        scene = self.exhibit.scene
        self._building = scene.machine is not None
        self.form.load(scene.mechanism, scene.machine)
        self._list_candidates(scene)
        self._describe()

    def _describe(self) -> None:
        scene = self.exhibit.scene
        machine, found = scene.machine, scene.found
        self.bar.load(scene, self.exhibit.drive)
        self.export.setEnabled(machine is not None)
        # A synthesis's findings are measured on its best candidate.
        searched = found.findings if found and _rank(scene) == 0 else ()
        self._list_findings((*(machine.findings if machine else ()), *searched))
        if machine is None:
            self._say("Not built yet: press Build, on the Build tab.")
        elif machine.ok:
            self._say(f"{sum(machine.parts.values())} parts. No check fails.")
        else:
            self._say(next(str(f) for f in machine.findings if f.severity == "fail"), RED)

    def _list_candidates(self, scene: ms.Scene | None) -> None:
        listed = scene.found.candidates if scene and scene.found else ()
        with QSignalBlocker(self.candidates):
            self.candidates.setRowCount(0)
            self.candidates.setRowCount(len(listed))
            for row, one in enumerate(listed):
                figures = (one.error, one.angle_error, one.stray, one.transmission, one.size)
                for k, (value, digits) in enumerate(zip(figures, (3, 2, 1, 1, 1), strict=True)):
                    text = "" if value is None else f"{value:.{digits}f}"
                    self.candidates.setItem(row, k, qt.QTableWidgetItem(text))
            if scene and (rank := _rank(scene)) is not None:
                self.candidates.selectRow(rank)

    def _list_findings(self, findings: tuple[ms.Finding, ...]) -> None:
        order = {"fail": 0, "warning": 1, "pass": 3}
        self.findings.clear()
        findings = tuple({str(finding): finding for finding in findings}.values())
        for finding in sorted(findings, key=lambda one: order.get(one.severity, 2)):
            item = qt.QListWidgetItem(str(finding), self.findings)
            item.setData(Qt.ItemDataRole.UserRole, finding.drive)
            if colour := {"fail": RED, "warning": AMBER}.get(finding.severity):
                item.setForeground(QColor(colour))
        open_ = sum(finding.severity in ("fail", "warning") for finding in findings)
        self.tabs.setTabText(2, f"Findings ({open_})" if open_ else "Findings")

    def _go_to_finding(self) -> None:
        drive = self.findings.currentItem().data(Qt.ItemDataRole.UserRole)  # type: ignore[union-attr]
        if drive is not None:
            self._stop_at(drive)

    def _stop_at(self, drive: float) -> None:
        self.bar.play.setChecked(False)
        self._move(drive)

    def _move(self, drive: float) -> None:
        self._viewer.pose(self.exhibit, drive)
        self.bar.display(drive)

    def _switch(self) -> None:
        scene, row = self.exhibit.scene, self.candidates.currentRow()
        if scene.found is None or row < 0 or row == _rank(scene):
            return
        mechanism = scene.found.candidates[row].mechanism
        with _busy():
            try:
                subject = self.form.build(mechanism) if self._building else mechanism
            except ms.MechsynthError as error:
                self._replace(mechanism, 0.0)
                self._say(f"Candidate {row + 1} is not built. {error}", RED)
            else:
                self._replace(subject, 0.0)

    def _rebuild(self) -> None:
        with _busy():
            machine = self.form.build(self.exhibit.scene.mechanism)
            self._replace(machine, self.exhibit.drive)
        self._building = True
        if machine.ok:
            self._say(f"No check fails. To keep this, give ms.build: {self.form.code()}")

    def _replace(self, subject: ms.Machine | ms.Mechanism, drive: float) -> None:
        self.bar.play.setChecked(False)
        old = self.exhibit
        scene = ms.Scene(subject, old.scene.found, drive=drive)
        new = Exhibit(scene, self._viewer.names(without=old))
        self._exhibits[self.shown.currentIndex()] = new
        self._viewer.swap(old, new)
        self._describe()

    def _export(self) -> None:
        self.bar.play.setChecked(False)
        machine, found = self.exhibit.scene.machine, self.exhibit.scene.found
        if machine is None:
            return
        if not machine.ok:
            answer = qt.QMessageBox.question(self, NAME, "A check fails. Export it anyway?")
            if answer != qt.QMessageBox.Yes:
                return
        if folder := self._ask_folder("Export into"):
            with _busy():
                ms.export(machine, folder, found=found, force=not machine.ok)
            self._say(f"Exported to {folder}")

    def _list_templates(self) -> None:
        for name, description in ms.list_templates().items():
            action = qt.QAction(name, self.templates)
            action.setToolTip(description)
            action.triggered.connect(self._guarded(self._start_from, name))
            self.templates.addAction(action)

    def _start_from(self, template: str) -> None:
        editor = self._components["editor"]
        if editor.confirm_discard() and (folder := self._ask_folder(f"Copy {template} into")):
            script = next(path for path in ms.new(template, folder) if path.suffix == ".py")
            editor.load_from_file(str(script))
            with _busy():
                self._components["debugger"].render()

    def _design(self) -> None:
        """With the job of the script's name, if there is one; else in the script's folder."""
        if script := self._components["editor"].filename:
            job = Path(script).absolute().with_suffix(".toml")
            self.pages.open(job if job.is_file() else job.parent)
        elif folder := self._ask_folder("Keep the design in"):
            self.pages.open(Path(folder).absolute())

    def _ask_folder(self, title: str) -> str:
        script = self._components["editor"].filename
        start = Path(script).absolute().parent if script else Path.cwd()
        return qt.QFileDialog.getExistingDirectory(self, title, str(start))


def _rank(scene: ms.Scene) -> int | None:
    """Which candidate the scene shows, if any."""
    listed = scene.found.candidates if scene.found else ()
    points = scene.mechanism.points
    return next((i for i, one in enumerate(listed) if one.mechanism.points == points), None)


def _table(*titles: str) -> qt.QTableWidget:
    table = qt.QTableWidget(0, len(titles))
    table.setHorizontalHeaderLabels(titles)
    table.setEditTriggers(qt.QAbstractItemView.NoEditTriggers)
    table.setSelectionBehavior(qt.QAbstractItemView.SelectRows)
    table.setSelectionMode(qt.QAbstractItemView.SingleSelection)
    table.resizeColumnsToContents()
    table.setMinimumWidth(sum(map(table.columnWidth, range(len(titles)))) + 45)
    return table


@contextmanager
def _busy() -> Iterator[None]:
    qt.QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        qt.QApplication.restoreOverrideCursor()
