"""Finds and runs the airsite program."""

from __future__ import annotations

import re
import shutil
from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsBlockingProcess, QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtCore import QByteArray, QProcess

SETTING = "AIRSITE_PROGRAM"
WHERE_TO_SET = "Settings > Options > Processing > Providers > airsite"
PROGRESS = re.compile(r"\[(\d+)%\] (.*)")


def find() -> str:
    chosen = ProcessingConfig.getSetting(SETTING)
    if chosen:
        found = shutil.which(chosen)
        if found is None:
            raise QgsProcessingException(
                f"{chosen} is not a program that can be run. Correct or clear it in {WHERE_TO_SET}."
            )
        return found
    # A desktop's launcher often leaves Cargo's folder off PATH.
    found = shutil.which("airsite") or shutil.which("airsite", path=Path.home() / ".cargo" / "bin")
    if found is None:
        raise QgsProcessingException(
            "The airsite program was not found. To install it, run "
            "`cargo install --locked --path .` in airsite's source folder, as its README explains. "
            f"If it is installed already, give its path in {WHERE_TO_SET}."
        )
    return found


class Messages:
    """Passes the program's stderr on to QGIS, a line at a time, and keeps errors and stdout."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self.feedback = feedback
        self.unfinished = b""
        self.account = b""
        self.errors: list[str] = []

    def keep(self, chunk: QByteArray) -> None:
        self.account += bytes(chunk)

    def receive(self, chunk: QByteArray) -> None:
        # A chunk can end in the middle of a line, or of a character.
        *lines, self.unfinished = (self.unfinished + bytes(chunk)).split(b"\n")
        for line in lines:
            self.show(line.decode("utf-8", "replace").rstrip())

    def show(self, line: str) -> None:
        if progress := PROGRESS.fullmatch(line):
            self.feedback.setProgress(int(progress[1]))
            self.feedback.setProgressText(progress[2])
        elif line.startswith("warning: "):
            self.feedback.pushWarning(line)
        elif line:
            self.errors.append(line)


def run(program: str, config: Path, feedback: QgsProcessingFeedback) -> None:
    """Returns when the plan is written or the user has cancelled, and raises otherwise."""
    messages = Messages(feedback)
    process = QgsBlockingProcess(program, ["run", str(config)])
    # QGIS holds no reference to a handler, and crashes if Python has collected it.
    on_stderr, on_stdout = messages.receive, messages.keep
    process.setStdErrHandler(on_stderr)
    process.setStdOutHandler(on_stdout)
    status = process.run(feedback)
    messages.receive(QByteArray(b"\n"))
    if feedback.isCanceled():
        return
    if status != 0 or process.exitStatus() != QProcess.ExitStatus.NormalExit:
        cause = "\n".join(messages.errors) or f"{program} stopped without saying why."
        raise QgsProcessingException(f"{cause}\nThe dialog's values are in {config}.")
    for line in [*messages.errors, *messages.account.decode("utf-8", "replace").splitlines()]:
        feedback.pushInfo(line)
