"""The parts of the benchmark in which talkwiki runs alone, on large or hostile input."""

import os
import re
import resource
import shutil
import subprocess
import time
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path

import shapes
from make_wiki import write
from measure import TALKWIKI, serving

CAP_BYTES = 3 << 30
CAP_CPU_SECONDS = 120


@dataclass
class Outcome:
    seconds: float
    mebibytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s{self.mebibytes:6.0f} MiB"


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (CAP_CPU_SECONDS, CAP_CPU_SECONDS))


def capped(root: Path, *arguments: str | Path) -> Outcome:
    """Runs talkwiki. GNU time takes the peak, since a child of Python starts at Python's size."""
    (root / "pages").mkdir(parents=True, exist_ok=True)
    command = ["time", "--format=%M", TALKWIKI, *arguments, "--root", root]
    os.sync()
    started = time.perf_counter()
    run = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, preexec_fn=cap)
    seconds, output = time.perf_counter() - started, run.stdout.decode()
    if run.returncode not in (0, 1):
        raise SystemExit(f"{root.name} ended with {run.returncode}:\n{output[-2000:]}")
    return Outcome(seconds, int(output.split()[-1]) / 1024, output)


def built(root: Path, files: shapes.Files) -> Outcome:
    for name, text in files.items():
        write(root / "pages" / name, text)
    return capped(root, "build")


def imported(root: Path, pieces: Iterable[str]) -> Outcome:
    root.mkdir()
    with (root / "export.json").open("w") as file:
        file.writelines(pieces)
    outcome = capped(root, "import", root / "export.json", "--public")
    (root / "export.json").unlink()
    return outcome


def uploads(root: Path) -> str:
    """Pastes images that are never saved, and then one that is too large."""
    write(root / "pages/a.md", "A")
    with serving(["env", "TALKWIKI_AUTHOR=ann", TALKWIKI, "serve", "--edit", "--root", root], cap) as server:
        server.wait_for("/a", "<h1")
        statuses = []
        for number, mebibytes in enumerate([8] * 256 + [11]):
            with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
                image = b"\x89PNG%d" % number + bytes(mebibytes << 20)
                connection.request("POST", "/_talkwiki/upload?page=a&text=a.png", image)
                statuses.append(connection.getresponse().status)
        if statuses != [200] * 256 + [413]:
            raise SystemExit(f"the uploads were answered with {sorted(set(statuses))}")
        return str(Outcome(time.perf_counter() - server.started, server.resident_mebibytes(), ""))


def linear(scratch: Path, _rounds: int) -> None:
    print("A quarter of the size, then the whole")

    def show(name: str, size: int, small: Outcome, large: Outcome) -> None:
        print(f"  {size:6} {name:24}{small}{large}  {large.seconds / small.seconds:.1f} times")

    for name, (shape, size) in shapes.LINEAR.items():
        show(name, size, *(built(scratch / f"{name} {n}", shape(n)) for n in [size // 4, size]))
    chains = {scratch / f"chain {n}": shapes.chatgpt(0, n, "Some words.") for n in [2500, 10_000]}
    show("messages, imported", 10_000, *(imported(root, [text]) for root, text in chains.items()))
    show("messages, built", 10_000, *(capped(root, "build") for root in chains))


def limits(scratch: Path, _rounds: int) -> None:
    print(f"Past a limit, under caps of {CAP_BYTES >> 30} GiB of addresses and {CAP_CPU_SECONDS} s of CPU")

    def show(name: str, outcome: Outcome) -> None:
        said = re.sub(r".*host-limit.*", "", outcome.output)
        answer = re.search(r"(\]|, line \d+): (.*(limit|too deeply|itself|circle|may).*)", said)
        if answer is None:
            raise SystemExit(f"{name} got no diagnostic that names its limit")
        print(f"  {name:28}{outcome}  {answer[2][:110]}")

    for name, shape in shapes.PAST_A_LIMIT.items():
        show(name, built(scratch / name, shape()))
    print(f"  {'Uploads of 2 GiB':28}{uploads(scratch / 'uploads')}")
    pieces = ['[{"mapping": {}, "title": "', *["word " * (1 << 20)] * 120, '"}]']
    show("A conversation of 600 MiB", imported(scratch / "huge", pieces))


def importing(scratch: Path, _rounds: int) -> None:
    print("Importing a ChatGPT export")
    for megabytes in [250, 1000]:
        outcome = imported(scratch / "import", shapes.export(megabytes * 1_000_000))
        pages = len(list((scratch / "import/pages/conversations").iterdir()))
        print(f"  {megabytes:5} MB, {pages:6} conversations{outcome}")
        shutil.rmtree(scratch / "import")
