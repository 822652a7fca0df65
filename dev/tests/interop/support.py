"""The example wiki in a temporary folder, and the binary run on it."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[3]
BINARY = os.environ.get("TALKWIKI", str(REPOSITORY / "target/debug/talkwiki"))


def handbook(test):
    """A copy of the example wiki that lasts until `test` ends."""
    root = Path(test.enterContext(tempfile.TemporaryDirectory())) / "wiki"
    shutil.copytree(REPOSITORY / "examples/handbook", root, ignore=shutil.ignore_patterns("dist"))
    return root


def talkwiki(root, *arguments):
    """Runs a command on the wiki at `root`, and returns its output."""
    return subprocess.run(
        [BINARY, *arguments, "--root", root], check=True, capture_output=True, text=True
    ).stdout
