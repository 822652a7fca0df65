#!/usr/bin/env python3
"""Time talkwiki beside other generators. `just bench` runs this.

talkwiki has its default theme and everything on. Hugo and Zola have a bare layout.
"""

import argparse
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from make_history import make_history
from measure import REPOSITORY, TALKWIKI, Build, Server, in_turn, serving
from rivals import hugo, hugo_build, rival_for, zola_build
from strain import importing, limits, linear

ARTICLES = 5000
EDITS = 15


def generate(folder: Path, articles: int) -> Path:
    if not folder.exists():
        subprocess.run(
            [sys.executable, REPOSITORY / "dev/bench/make_wiki.py", folder, str(articles)], check=True
        )
    return folder


def talkwiki_build(root: Path, threads: int | None = None) -> Build:
    command: list[str | Path] = [TALKWIKI, "build", "--root", root, "--out", "{out}"]
    environment = {"RAYON_NUM_THREADS": str(threads)} if threads else {}
    return Build([*command, "--base-url", "https://wiki.example.org/"], environment)


def build(scratch: Path, rounds: int) -> None:
    print(f"Cold build, {ARTICLES} articles")
    bench = generate(scratch / "bench", ARTICLES)
    ours, one, two = (talkwiki_build(bench / "wiki", threads) for threads in [None, 1, 2])
    rivals = {"Hugo": hugo_build(bench / "hugo")} | (
        {"Zola": zola_build(bench)} if shutil.which("zola") else {}
    )
    in_turn(
        {**rivals, "talkwiki": ours, "talkwiki, 1 thread": one, "talkwiki, 2 threads": two},
        rounds,
        scratch / "out",
    )
    for name, rival in rivals.items():
        speed, memory = rival.seconds / ours.seconds, ours.mebibytes / rival.mebibytes
        print(f"  {speed:.2f} times as fast as {name}, in {memory:.0%} of its memory")
    print(f"  Two threads are {one.seconds / two.seconds:.2f} times as fast as one")


def scale(scratch: Path, rounds: int) -> None:
    print(f"Cold build, {ARTICLES} against {ARTICLES * 10} articles")
    small = talkwiki_build(generate(scratch / "bench", ARTICLES) / "wiki")
    large = talkwiki_build(generate(scratch / "large", ARTICLES * 10) / "wiki")
    in_turn({str(ARTICLES): small, str(ARTICLES * 10): large}, min(rounds, 3), scratch / "out")
    print(
        f"  {large.seconds / small.seconds:.1f} times the time, {large.mebibytes / small.mebibytes:.1f} times the memory"
    )


def history(scratch: Path, rounds: int) -> None:
    print(f"Cold build, {ARTICLES} articles with a git history")
    wiki = generate(scratch / "bench", ARTICLES) / "wiki"
    builds = {"No history": talkwiki_build(wiki)}
    for commits in [ARTICLES, ARTICLES * 10]:
        root = Path(shutil.copytree(wiki, scratch / f"history-{commits}"))
        make_history(root, commits)
        builds[f"{commits} commits"] = talkwiki_build(root)
    in_turn(builds, rounds, scratch / "out")
    _, short, long = builds.values()
    print(f"  Ten times the history takes {long.seconds / short.seconds:.1f} times the time")


def talk(scratch: Path, rounds: int) -> None:
    print(f"Commands on one page of {ARTICLES} articles")
    root = Path(shutil.copytree(generate(scratch / "bench", ARTICLES) / "wiki", scratch / "talk"))
    page, topic, signed = "s012/page-002500", "timed", ["--author", "ann"]
    text = "See [[page-000007]], as of {out}."
    first: list[str | Path] = [TALKWIKI, "talk", "--root", root, "new", page, "Timed", *signed, "-m", "A"]
    subprocess.run(first, check=True, capture_output=True)
    requests = [
        ["show", page],
        ["new", page, "About {out}", *signed, "-m", text],
        ["reply", page, topic, *signed, "-m", text],
        *([verb, page, topic, *signed] for verb in ["decide", "reopen", "close"]),
    ]
    commands = {words[0]: Build([TALKWIKI, "talk", "--root", root, *words]) for words in requests}
    cold = talkwiki_build(root)
    in_turn({"build": cold, **commands}, rounds, scratch / "out")
    slowest = max(command.seconds for command in commands.values())
    print(f"  The slowest takes {slowest / cold.seconds:.3f} of a cold build")


def beside_its_tool(root: Path, scratch: Path, rounds: int) -> None:
    print(f"Cold build, {root.name}")
    name, rival = rival_for(root, scratch / f"rival-{root.name}")
    ours = talkwiki_build(root)
    in_turn({name: rival, "talkwiki": ours}, rounds, scratch / "out")
    print(f"  {rival.seconds / ours.seconds:.2f} times as fast as {name}")


def example(scratch: Path, rounds: int) -> None:
    beside_its_tool(REPOSITORY / "examples/handbook", scratch, rounds * 4)


def edit(server: Server, file: Path, path: str, number: int) -> float:
    """The seconds from saving `file` until the served page shows it."""
    word = f"edit{number}edit"
    text = re.sub(r"\nedit\d+edit\n", "", file.read_text()) + f"\n{word}\n"
    started = time.perf_counter()
    file.write_text(text)
    server.wait_for(path, word)
    return time.perf_counter() - started


def serve(scratch: Path, rounds: int) -> None:
    print(f"Serving {ARTICLES} articles")
    bench, page = generate(scratch / "bench", ARTICLES), "s012/page-002500"
    ours: list[str | Path] = [TALKWIKI, "serve", "--watch", "--root", bench / "wiki"]
    theirs: list[str | Path] = [hugo(), "server", "--renderToMemory", "--source", bench / "hugo"]
    servers = {
        "Hugo": (theirs, bench / f"hugo/content/{page}.md", f"/{page}.html"),
        "talkwiki": (ours, bench / f"wiki/pages/{page}.md", f"/{page}"),
    }
    times: dict[str, tuple[list[float], list[float]]] = {name: ([], []) for name in servers}
    for turn in range(min(rounds, 3)):
        for name, (command, file, path) in servers.items():
            with serving(command) as server:
                server.wait_for(path, "<h1")
                times[name][0].append(time.perf_counter() - server.started)
                for number in range(EDITS):
                    # An uneven pause, so that saves fall anywhere in a server's own cycle.
                    time.sleep(0.6 + number * 0.037)
                    times[name][1].append(edit(server, file, path, turn * EDITS + number))
    medians = {name: [statistics.median(kind) for kind in kinds] for name, kinds in times.items()}
    for name, (first, saved) in medians.items():
        print(f"  {name:24}first page {first:.2f} s, save to page {saved * 1000:.0f} ms")
    first, saved = (rival / own for rival, own in zip(medians["Hugo"], medians["talkwiki"], strict=True))
    print(f"  The first page {first:.1f} times sooner, a save {saved:.1f} times sooner")

    _, file, path = servers["talkwiki"]
    with serving(ours) as server:
        server.wait_for(path, "<h1")
        memory = []
        for number in range(1, 1001):
            edit(server, file, path, 1000 + number)
            if number in (100, 500, 1000):
                memory.append(f"{server.resident_mebibytes():.0f} MiB after {number}")
        print(f"  Memory: {', '.join(memory)} edits")


def search(scratch: Path, _rounds: int) -> None:
    print(f"Search, {ARTICLES} articles", flush=True)
    subprocess.run(
        ["node", REPOSITORY / "dev/bench/search.js", generate(scratch / "bench", ARTICLES) / "wiki"],
        check=True,
    )


PARTS: dict[str, Callable[[Path, int], None]] = {
    part.__name__: part
    for part in [build, example, serve, talk, scale, history, search, linear, limits, importing]
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help=f"{', '.join(PARTS)}, or a wiki's folder (default: build example serve)"
    )
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for part in arguments.parts or ["build", "example", "serve"]:
            if part in PARTS:
                PARTS[part](Path(scratch), arguments.rounds)
            else:
                beside_its_tool(Path(part).resolve(), Path(scratch), arguments.rounds)


if __name__ == "__main__":
    main()
