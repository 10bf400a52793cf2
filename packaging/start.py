"""The entry point of both programs in a bundle. They share their code, and differ in name."""

import multiprocessing
import sys
from pathlib import Path

if __name__ == "__main__":
    multiprocessing.freeze_support()
    if Path(sys.executable).stem.lower() == "dtm":
        from dtm_engine.cli.main import main
    else:
        from dtm_gui.app import main

    sys.exit(main())
