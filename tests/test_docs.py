"""The manual's commands and examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from dtm_engine.cli.main import main
from dtm_engine.files.project_file import parse_project
from tests.instances import BASE

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True) for line in lines if re.match(r"dtm(-gui)? ", line)]


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_the_commands_run(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "resources", tmp_path / "resources")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DTM_PLANNER_DATA", str(tmp_path / "settings"))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    for program, *words in commands(page):
        if program == "dtm":
            status = main(words)
            assert capsys.readouterr().out, words
        else:
            status = subprocess.run([sys.executable, "-m", "dtm_gui", *words], timeout=300).returncode
        # A page may show a policy that breaks its limit, but only with the command that checks it.
        assert status == 0 or (status, words[0]) == (1, "check"), words
        for flag in {"--out", "--report", "--screenshot"} & set(words):
            assert Path(words[words.index(flag) + 1]).stat().st_size > 0


def test_the_python_example_runs(capsys):
    [example] = blocks(ROOT / "docs" / "python-api.md", "python")
    exec(example, {})
    assert capsys.readouterr().out.startswith("7.99503")


def test_the_file_format_example_is_the_base_instance():
    [example] = blocks(ROOT / "docs" / "file-format.md", "json")
    assert parse_project(example.encode()).components == (BASE,)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
