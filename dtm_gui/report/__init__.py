"""The PDF report."""

import os

from dtm_engine.model.project import Project
from dtm_engine.progress import Progress


def write_report(project: Project, path: str | os.PathLike[str], progress: Progress | None = None) -> None:
    """Compute and draw the report. Call it on the GUI thread, with a QApplication in place."""
    raise NotImplementedError
