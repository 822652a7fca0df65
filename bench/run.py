#!/usr/bin/env python3
"""Time talkwiki beside Hugo, and beside Zola if it is on the PATH. `just bench` runs this.

talkwiki has its default theme and everything on. The others have a bare layout.
"""

import argparse
import importlib.util
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from make_wiki import HUGO_FILES, write
from measure import REPOSITORY, TALKWIKI, Build, Server, in_turn, serving
from strain import importing, limits, linear

ARTICLES = 5000
EDITS = 15
ZOLA_FILES = {
    "config.toml": 'base_url = "https://wiki.example.org/"\n[markdown.highlighting]\ntheme = "github-light"\n',
    "templates/index.html": "",
    "templates/page.html": "<!doctype html><title>{{ page.title }}</title>{{ page.content | safe }}",
}


def hugo() -> Path:
    """The binary inside PyPI's package, so that Python's start is not timed with it."""
    package = importlib.util.find_spec("hugo")
    if package is None or not package.submodule_search_locations:
        raise SystemExit("Hugo is missing: run this through `just bench`")
    return next(Path(package.submodule_search_locations[0]).glob("binaries/hugo*"))


def generate(folder: Path, articles: int) -> Path:
    if not folder.exists():
        subprocess.run([sys.executable, REPOSITORY / "bench/make_wiki.py", folder, str(articles)], check=True)
    return folder


def talkwiki_build(root: Path, threads: int | None = None) -> Build:
    command: list[str | Path] = [TALKWIKI, "build", "--root", root, "--out", "{out}"]
    environment = {"RAYON_NUM_THREADS": str(threads)} if threads else {}
    return Build([*command, "--base-url", "https://wiki.example.org/"], environment)


def hugo_build(site: Path) -> Build:
    return Build([hugo(), "--source", site, "--destination", "{out}", "--noBuildLock"])


def zola_build(bench: Path) -> Build:
    for name, text in ZOLA_FILES.items():
        write(bench / "zola" / name, text)
    shutil.copytree(bench / "hugo/content", bench / "zola/content", dirs_exist_ok=True)
    return Build(["zola", "--root", bench / "zola", "build", "--output-dir", "{out}"])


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


def beside_hugo(root: Path, scratch: Path, rounds: int) -> None:
    """Any wiki, against Hugo on the same Markdown."""
    print(f"Cold build, {root.name}")
    site = scratch / f"hugo-{root.name}"
    for name, text in HUGO_FILES.items():
        write(site / name, text)
    for page in (root / "pages").rglob("*.md"):
        # To Hugo, `index.md` hides its neighbours and `{{<` opens a shortcode.
        name = re.sub(r"(^|/)index\.md$", r"\1_index.md", page.relative_to(root / "pages").as_posix())
        text = page.read_text().replace("{{", "{ {")
        # It also takes a leading `-` for the start of front matter.
        fence = "" if text.startswith("---\n") else "---\n---\n"
        write(site / "content" / name.replace(".talk.", "-talk."), fence + text)
    rival, ours = hugo_build(site), talkwiki_build(root)
    in_turn({"Hugo": rival, "talkwiki": ours}, rounds, scratch / "out")
    print(f"  {rival.seconds / ours.seconds:.2f} times as fast as Hugo")


def example(scratch: Path, rounds: int) -> None:
    beside_hugo(REPOSITORY / "examples/handbook", scratch, rounds * 4)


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
        ["node", REPOSITORY / "bench/search.js", generate(scratch / "bench", ARTICLES) / "wiki"], check=True
    )


PARTS: dict[str, Callable[[Path, int], None]] = {
    part.__name__: part for part in [build, example, serve, scale, search, linear, limits, importing]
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
                beside_hugo(Path(part).resolve(), Path(scratch), arguments.rounds)


if __name__ == "__main__":
    main()
