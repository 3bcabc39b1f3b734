"""``samehand open`` as a process: its address, its end, and a real run from it."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from samehand.cli import main
from tests.workbench.folders import boxes, rows


@contextmanager
def opened(folder, out):
    """The server's process, and a function that asks it."""
    words = [sys.executable, "-m", "samehand", "open", folder, "--out", out, "--port", "0", "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as process:
        try:
            origin, token = re.fullmatch(
                r"(http://127\.0\.0\.1:\d+)/\?token=(\w{32,})\n", process.stdout.readline()
            ).groups()

            def ask(path, values=None):
                body = None if values is None else json.dumps(values).encode()
                sent = Request(f"{origin}/{token}/api/{path}", body, {"Content-Type": "application/json"})
                with build_opener(ProxyHandler({})).open(sent) as response:
                    return json.load(response)

            yield process, ask
        finally:
            process.terminate()


def test_a_killed_server_loses_nothing_and_its_edits_give_the_commands_result(folder, out):
    with opened(folder, out) as (process, ask):
        ask("edit/join", {"images": ["page 1.jpg", "page 2.jpg"], "document": "P.Test 1"})
        ask("edit/region", {"image": "page 10.jpg", "to": [0, 0, 9000, 170]})
        ask("edit/known", {"document": "P.Test 1", "date": "257 BC"})
        steps = ask("edit/turn", {"images": ["page 10.jpg"], "by": 90})["undo"]
        for letter, box in boxes("page 1")[:2]:
            ask("edit/mark", {"image": "page 1.jpg", "letter": letter, "box": box})
        process.kill()
    with opened(folder, out) as (process, ask):
        ask("edit/replay", {"steps": steps})
        ask("run", {})
        while (run := ask("pulse")["run"])["state"] == "running":
            time.sleep(0.5)
        assert run["state"] == "done" and run["stages"], run["lines"]
        state = ask("state")
        assert (state["summary"]["documents"], state["isStale"]) == (3, False)
        assert all(document["status"] for document in state["documents"])
        process.send_signal(signal.SIGINT)
        assert process.wait() == 0
    assert len(rows(out / "samples.csv")) == 2
    summary = json.loads((out / "run.json").read_bytes())
    subprocess.run(
        [sys.executable, "-m", "samehand", "run", folder.name, "--out", out], cwd=folder.parent, check=True
    )
    assert json.loads((out / "run.json").read_bytes())["run"] == summary["run"]  # Nothing was left to do.


def test_the_browser_is_started_with_an_address_that_holds_no_token(folder, out, tmp_path):
    (browser := tmp_path / "browser").write_text('#!/bin/sh\necho "$1"\n')
    browser.chmod(0o755)
    words = [sys.executable, "-m", "samehand", "open", folder, "--out", out, "--port", "0"]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, text=True, env=os.environ | {"BROWSER": str(browser)}
    ) as process:
        try:
            printed, given = (process.stdout.readline().strip() for _ in range(2))
            assert printed.partition("=")[2] not in given
            with build_opener(ProxyHandler({})).open(given) as response:
                assert response.url == printed
        finally:
            process.terminate()


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        ("absent", "there is no such folder"),
        ("empty", "holds no photograph"),
        ("Archive/page 1.jpg", "is a file"),
    ],
)
def test_what_is_no_folder_of_photographs_is_refused(folder, out, capsys, given, fault):
    (folder.parent / "empty").mkdir()
    assert main(["open", str(folder.parent / given), "--out", str(out), "--no-browser"]) == 1
    assert fault in capsys.readouterr().err


def test_a_port_in_use_is_named(folder, out, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert main(["open", str(folder), "--out", str(out), "--port", port, "--no-browser"]) == 1
    assert f"port {port}: it is in use" in capsys.readouterr().err
