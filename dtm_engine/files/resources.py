"""Where the examples, templates, icon and manual are, in a checkout, a wheel or an installer."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

RESOURCES = _ROOT / "resources"
EXAMPLES = RESOURCES / "examples"
TEMPLATES = RESOURCES / "templates"
DOCS = _ROOT / "docs"
