"""Output to a file or a pipe, where the system's encoding is that of a Western Windows."""

import codecs
import json
import os
import subprocess
import sys
from contextlib import ExitStack, suppress

import pytest

from dtm_engine.cli.main import main
from dtm_engine.files.project_file import save_project
from dtm_engine.model.project import Project
from tests.instances import BASE

NAME = "Łożysko"
MARK = codecs.BOM_UTF8


@pytest.fixture
def evaluate(tmp_path):
    save_project(Project([BASE, BASE.replace(name=NAME)]), tmp_path / "plan.dtm")
    return ["evaluate", str(tmp_path / "plan.dtm"), "-M", "6", "-T", "52"]


@pytest.fixture
def redirected(tmp_path, monkeypatch):
    """Run a command, and return the bytes of one standard stream, led into a "file" or a "pipe"."""
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)

    def run(arguments, into, stream="stdout"):
        source, sink = os.pipe() if into == "pipe" else (tmp_path / "out.txt",) * 2
        with ExitStack() as stack:
            file = stack.enter_context(open(sink, "w" if into == "pipe" else "a", encoding="cp1252"))
            patch = stack.enter_context(monkeypatch.context())
            for name in (stream, f"__{stream}__"):
                patch.setattr(sys, name, file)
            with suppress(SystemExit):
                main(arguments)
        with open(source, "rb") as written:
            return written.read()

    return run


@pytest.mark.parametrize("into", ["file", "pipe"])
def test_a_name_arrives_whole_behind_a_mark_however_late_it_comes(redirected, evaluate, into):
    output = redirected(evaluate, into)
    assert output.startswith(MARK)
    assert output.index(b"base") < output.index(NAME.encode())


@pytest.mark.parametrize("into", ["file", "pipe"])
def test_so_does_a_name_in_a_message(redirected, into):
    assert f'"{NAME}.dtm"' in redirected(["optimize", f"{NAME}.dtm"], into, "stderr").decode()


def test_plain_ascii_has_no_mark(redirected):
    assert redirected(["--version"], "file").startswith(b"DTM Planner")


def test_appending_adds_no_second_mark(redirected, evaluate):
    redirected(evaluate, "file")
    output = redirected(evaluate, "file")
    assert (output.count(MARK), output.count(NAME.encode())) == (1, 2)


@pytest.mark.parametrize("into", ["file", "pipe"])
def test_json_reads_alike_in_every_encoding(redirected, evaluate, into):
    output = redirected([*evaluate, "--component", NAME, "--json"], into)
    assert json.loads(output.decode("ascii"))[0]["name"] == NAME


def test_a_program_that_reads_json_can_decode_the_messages_as_its_system_does(redirected):
    message = redirected(["optimize", f"Süd {NAME}.dtm", "--json"], "pipe", "stderr")
    assert message.decode("cp1252").startswith('dtm: Cannot open "Süd')


def test_an_encoding_that_was_asked_for_stands(redirected, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert "Süd".encode("cp1252") in redirected(["optimize", "Süd.dtm"], "pipe", "stderr")


def test_real_pipes_carry_the_name_and_may_be_closed(evaluate, monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    command = [sys.executable, "-m", "dtm_engine", *evaluate]
    assert NAME in subprocess.run(command, capture_output=True).stdout.decode()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
