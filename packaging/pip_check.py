"""Check that pip installs a working product, from the built wheel and from this checkout's git URL."""

import subprocess
import sys
import tempfile
from pathlib import Path

from environment import CONSTRAINTS, ROOT, program
from product import PACKAGE
from smoke import SHORT, smoke_test


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        venv = Path(scratch, "venv")

        def run(*command: str | Path) -> None:
            subprocess.run(command, cwd=scratch, check=True, stdout=subprocess.DEVNULL)

        run(sys.executable, "-m", "build", "--quiet", "--outdir", scratch, ROOT)
        run(sys.executable, "-m", "venv", venv)
        pip = (str(program(venv, "python")), "-m", "pip", "--quiet", "--disable-pip-version-check")
        for source in (next(Path(scratch).glob("*.whl")), f"git+{ROOT.as_uri()}"):
            print(f"pip install {source}", flush=True)
            run(*pip, "install", "--no-compile", "-c", CONSTRAINTS, source)
            smoke_test(venv, checks=SHORT)
            run(*pip, "uninstall", "--yes", PACKAGE)


if __name__ == "__main__":
    main()
