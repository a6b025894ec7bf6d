"""Every command in the manual runs. docs/development.md lists the comments that mark a block."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.docs.pages import PAGES, blocks
from tests.processes import PATIENCE, ROOT, free_port, running, wait_for_port

INTERPRETERS = {"sh": ["bash", "-euo", "pipefail", "-c"], "python": [sys.executable, "-c"]}
COPIED = ("benchmarks", "deploy", "examples", "functions", "tests")
PORTS = re.compile(r"\b(8080|8081|50051)\b")
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


def runnable(page):
    found = blocks(page.read_text())
    return [block for block in found if block.language in INTERPRETERS and not block.mark.startswith("skip")]


@pytest.mark.parametrize("page", [page for page in PAGES if runnable(page)], ids=lambda page: page.name)
def test_a_pages_commands_run_in_order(page, tmp_path):
    for name in COPIED:
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns(".terraform"))
    ports = {port: free_port() for port in PORTS.findall(page.read_text())}
    # A server that is given no port would take 8080.
    variables = {"PATH": PATH, "TOURWRIGHT_PORT": str(ports.setdefault("8080", free_port()))}
    with ExitStack() as servers:
        for block in runnable(page):
            code = PORTS.sub(lambda port: str(ports[port[0]]), shrunk(block))
            command = [*INTERPRETERS[block.language], code]
            if block.mark == "background":
                server = servers.enter_context(running(["env", "-C", tmp_path, *command], **variables))
                for port in PORTS.findall(block.code) or ["8080"]:
                    wait_for_port(server, ports[port])
            else:
                done = subprocess.run(
                    command, cwd=tmp_path, env=os.environ | variables, capture_output=True, timeout=PATIENCE
                )
                assert done.returncode == 0, f"{code}\n{done.stdout[-2000:].decode()}\n{done.stderr.decode()}"


def shrunk(block):
    code = block.code
    for change in block.mark.removeprefix("replace ").split("; ") if block.mark.startswith("replace") else ():
        old, new = change.split(" with ")
        assert old in code, f"{old!r} is not in the block"
        code = code.replace(old, new)
    return code


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_block_escapes_the_test_by_accident(page):
    for block in blocks(page.read_text()):
        assert block.language not in ("", "bash", "shell", "console"), f"call it sh, python or text: {block.code}"
        assert re.fullmatch(r"|background|skip, .+|replace .+ with .+", block.mark)
