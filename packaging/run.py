"""Set up a checkout of DTM Planner in .venv, then use it.

  python packaging/run.py app [FILE]                 open the window
  python packaging/run.py test [pytest arguments]    run the tests
  python packaging/run.py lowest [pytest arguments]  run them with the lowest versions, in build/lowest
  python packaging/run.py build [--no-smoke-test]    build this system's installers into dist/
  python packaging/run.py setup                      only set up, with every development tool

Only the first use of each needs a network.
"""

import os
import signal
import subprocess
import sys

import supported

_EXTRAS = {
    "app": [],
    "test": ["test"],
    "lowest": ["test"],
    "build": ["installer"],
    "setup": ["test", "lint", "installer"],
}


def main(argv: "list[str]") -> int:
    if not argv or argv[0] not in _EXTRAS:
        print(__doc__)
        return 0 if argv[:1] in (["-h"], ["--help"]) else 2
    command, arguments = argv[0], argv[1:]
    computer = supported.this_computer()
    refusal = supported.refusal(computer)
    if computer.python < supported.OLDEST_PYTHON:
        sys.exit(refusal)
    if command == "lowest" and computer.python[:2] != supported.OLDEST_PYTHON:
        sys.exit(f"The lowest versions include Python {supported.dotted(supported.OLDEST_PYTHON)}: use that.")
    # An older Python could not import these.
    import environment
    import system_packages

    venv = environment.lowest() if command == "lowest" else environment.pinned()
    # An environment that a suitable Python made can be started by any other.
    if refusal and not venv.is_usable():
        sys.exit(refusal)
    system_packages.provide(window=command == "app", build_tools=command in ("build", "setup"))
    venv.prepare(_EXTRAS[command])
    python, root = str(venv.python), str(environment.ROOT)
    if command == "app":
        return _hand_over([python, "-P", "-m", "dtm_gui", *arguments])
    if command == "build":
        return _hand_over([python, os.path.join(root, "packaging", "installers.py"), *arguments])
    if command in ("test", "lowest"):
        os.chdir(root)
        # Each core gets a test process, so BLAS threads would only be in each other's way.
        for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
            os.environ.setdefault(name, "1")
        cores = ["--numprocesses=logical", "--maxprocesses=8", "--dist=worksteal"]
        return _hand_over([python, "-m", "pytest", *cores, *arguments])
    return 0


def _hand_over(command: "list[str]") -> int:
    """Let the command have the terminal, Ctrl+C and the exit status."""
    if os.name == "posix":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
