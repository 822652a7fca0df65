"""Gives a wiki a seeded git history, in which each commit changes a line of one article."""

import random
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from make_wiki import AUTHORS

FIRST_COMMIT_TIME = 1_600_000_000


def commit(number: int, author: str, files: dict[str, bytes]) -> Iterator[bytes]:
    """One commit, as `git fast-import` reads it."""
    who = f"{author} <someone@example.org> {FIRST_COMMIT_TIME + number * 600} +0000"
    yield f"commit refs/heads/main\ncommitter {who}\ndata 4\nEdit\n".encode()
    for name, text in files.items():
        yield b"M 100644 inline %s\ndata %d\n%s\n" % (name.encode(), len(text), text)


def fast_import_stream(root: Path, commits: int) -> Iterator[bytes]:
    """A first commit of all the Markdown under `root`, then commits that each add a line."""
    rng = random.Random(1)
    files = {path.relative_to(root).as_posix(): path.read_bytes() for path in sorted(root.rglob("*.md"))}
    articles = [name for name in files if not name.endswith(".talk.md")]
    # talkwiki asks git only about pages that state no date, so the key is renamed.
    files |= {name: files[name].replace(b"\nlast_updated:", b"\nstarted:") for name in articles}
    yield from commit(0, AUTHORS[0], files)
    for number in range(1, commits):
        # Edits favour some pages, so others are dated only by the first commit.
        name = articles[int(len(articles) * rng.random() ** 3)]
        text = files[name] + f"\nEdit {number}.\n".encode()
        yield from commit(number, rng.choice(AUTHORS), {name: text})


def make_history(root: Path, commits: int) -> None:
    git: list[str | Path] = ["git", "-C", root]
    subprocess.run([*git, "init", "--quiet", "--initial-branch=main"], check=True)
    # Held in memory, the stream would count towards the peak of every program that is started later.
    with tempfile.TemporaryFile() as file:
        file.writelines(fast_import_stream(root, commits))
        file.seek(0)
        subprocess.run([*git, "fast-import", "--quiet"], stdin=file, check=True)
    subprocess.run([*git, "reset", "--quiet", "--hard"], check=True)
    # fast-import's packs are slow to read, so they are repacked as a clone's would be.
    subprocess.run([*git, "repack", "-adfq"], check=True)
