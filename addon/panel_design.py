"""The panel's way to the design page, which runs as a process of its own until the editor ends."""

from __future__ import annotations

import re
import sys
import webbrowser
from collections.abc import Callable
from pathlib import Path

from PyQt5.QtCore import QCoreApplication, QObject, QProcess


class DesignPages(QObject):
    """`say` is told the address of a page, or why there is none."""

    def __init__(self, parent: QObject, say: Callable[[str], None]) -> None:
        super().__init__(parent)
        self._say = say
        self._servers: dict[Path, QProcess] = {}
        self._addresses: dict[Path, str] = {}
        if application := QCoreApplication.instance():
            application.aboutToQuit.connect(self.stop)

    def open(self, place: Path) -> None:
        """The page for a job or a folder. One that is being served is only shown again."""
        if place in self._addresses:
            webbrowser.open(self._addresses[place])
        elif place not in self._servers:
            server = self._servers[place] = QProcess(self)
            server.setProcessChannelMode(QProcess.ProcessChannelMode.MergedChannels)
            server.readyReadStandardOutput.connect(lambda: self._heard(place, server))
            server.finished.connect(lambda: self._ended(place))
            server.errorOccurred.connect(lambda: self._ended(place))
            self._say("Starting the design page…")
            server.start(sys.executable, ["-P", "-m", "mechsynth", "design", str(place)])

    def stop(self) -> None:
        for server in list(self._servers.values()):
            server.kill()
            server.waitForFinished()

    def _heard(self, place: Path, server: QProcess) -> None:
        words = server.readAllStandardOutput().data().decode(errors="replace")
        if address := re.search(r"http://\S+", words):
            self._addresses[place] = address[0]
            self._say(f"The design page is open in your browser, at {address[0]}")
        elif place not in self._addresses:
            self._say(words.strip())

    def _ended(self, place: Path) -> None:
        self._servers.pop(place, None)
        self._addresses.pop(place, None)
