"""Running installed programs as on a planner's machine: another folder, an empty home, no Python."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

PATIENCE_SECONDS = 180
_KEPT_VARIABLES = ("SYSTEMROOT", "WINDIR", "TEMP", "TMP", "TMPDIR")


def require(holds: object, complaint: str) -> None:
    if not holds:
        sys.exit(f"Smoke test failed: {complaint}")


def wait_until(condition: Callable[[], object], complaint: str) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        require(time.monotonic() < deadline, complaint)
        time.sleep(0.02)


@contextmanager
def virtual_display() -> Iterator[dict[str, str]]:
    """The variables that lead to a display. Windows and macOS always have one."""
    if sys.platform != "linux":
        yield {}
        return
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            number = server.stdout.readline().strip() if server.stdout else ""
            require(number, "Xvfb did not start.")
            yield {"DISPLAY": f":{number}"}
        finally:
            server.terminate()


class Session:
    def __init__(self, programs: Path, folder: Path, display: dict[str, str]) -> None:
        self.programs, self.folder, self.display = programs, folder, display
        self.most_workers = 0
        home = folder / "home"
        home.mkdir(parents=True)
        self._variables = {name: os.environ[name] for name in _KEPT_VARIABLES if name in os.environ} | display
        self._variables |= dict.fromkeys(("PATH", "HOME", "USERPROFILE", "DTM_PLANNER_DATA"), str(home))
        self._variables["LANG"] = "C.UTF-8"

    @contextmanager
    def start(self, program: str, *arguments: str) -> Iterator["subprocess.Popen[bytes]"]:
        """The program must have ended well by the end of the block."""
        command = [str(self.programs / program), *arguments]
        errors = self.folder / "errors"
        with (self.folder / "output").open("wb") as output, errors.open("wb") as error:
            process = subprocess.Popen(
                command, cwd=self.folder, env=self._variables, stdout=output, stderr=error
            )
        try:
            yield process
        finally:
            status = process.poll()
            process.kill()
            said = errors.read_text(encoding="utf-8-sig", errors="replace")
            # A batch goes on alone when its workers crash, so the status does not tell all.
            ended_well = status == 0 and "Traceback" not in said and "[PYI-" not in said
            if not ended_well:
                print(said, file=sys.stderr)
        require(ended_well, f"{' '.join(command)} went wrong, with status {status}.")

    def run(self, program: str, *arguments: str) -> str:
        self.most_workers = 0
        with self.start(program, *arguments) as process:
            wait_until(lambda: self._has_ended(process), f"{program} did not end.")
        return (self.folder / "output").read_text(encoding="utf-8-sig", errors="replace")

    def answer(self, *arguments: str) -> Any:
        return json.loads(self.run("dtm", *arguments, "--json"))

    def content(self, name: str) -> bytes:
        return (self.folder / name).read_bytes()

    def _has_ended(self, process: "subprocess.Popen[bytes]") -> bool:
        with suppress(psutil.Error):
            children = psutil.Process(process.pid).children(recursive=True)
            workers = sum("--multiprocessing-fork" in child.cmdline() for child in children)
            self.most_workers = max(self.most_workers, workers)
        return process.poll() is not None
