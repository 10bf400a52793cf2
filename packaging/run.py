"""Set up a checkout of DTM Planner in .venv, then use it.

  python packaging/run.py app [FILE]               open the window
  python packaging/run.py test [pytest arguments]  run the tests
  python packaging/run.py build [--no-smoke-test]  build this system's installers into dist/
  python packaging/run.py setup                    only set up, with every development tool

Only the first use of each needs a network.
"""

import os
import signal
import subprocess
import sys

_EXTRAS = {"app": [], "test": ["test"], "build": ["installer"], "setup": ["test", "lint", "installer"]}
# By name, so that an interpreter too old for the other modules still gets to say so.
_OLDEST_PYTHON = (3, 11)


def main(argv: "list[str]") -> int:
    if not argv or argv[0] not in _EXTRAS:
        print(__doc__)
        return 0 if argv[:1] in (["-h"], ["--help"]) else 2
    if sys.version_info < _OLDEST_PYTHON:
        sys.exit("DTM Planner needs Python 3.11 or later. This is Python " + sys.version.split()[0] + ".")
    import environment
    import system_packages

    command, arguments = argv[0], argv[1:]
    system_packages.provide(window=command == "app", build_tools=command in ("build", "setup"))
    environment.prepare(_EXTRAS[command])
    python, root = str(environment.PYTHON), str(environment.ROOT)
    if command == "app":
        return _hand_over([python, "-P", "-m", "dtm_gui", *arguments])
    if command == "build":
        return _hand_over([python, os.path.join(root, "packaging", "installers.py"), *arguments])
    if command == "test":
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
