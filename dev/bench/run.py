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
from measure import REPOSITORY, TALKWIKI, Build, Server, run_interleaved, start_server
from other_generators import hugo_binary, hugo_build, other_generator_for, zola_build
from question_sets import PUBLIC_SETS
from questions import score_all
from recording import record
from stress import importing, limits, linear

ARTICLES = 5000
EDITS = 15


def generate_wiki(folder: Path, articles: int) -> Path:
    """Writes the synthetic wiki and its Hugo copy into `folder`, unless they are there."""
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
    """Cold builds of the synthetic wiki, beside Hugo, and Zola if it is installed."""
    print(f"Cold build, {ARTICLES} articles")
    bench = generate_wiki(scratch / "bench", ARTICLES)
    ours, one_thread, two_threads = (talkwiki_build(bench / "wiki", threads) for threads in [None, 1, 2])
    others = {"Hugo": hugo_build(bench / "hugo")} | (
        {"Zola": zola_build(bench)} if shutil.which("zola") else {}
    )
    run_interleaved(
        {**others, "talkwiki": ours, "talkwiki, 1 thread": one_thread, "talkwiki, 2 threads": two_threads},
        rounds,
        scratch / "out",
    )
    for name, other in others.items():
        speed, memory = other.seconds / ours.seconds, ours.mebibytes / other.mebibytes
        print(f"  {speed:.2f} times as fast as {name}, in {memory:.0%} of its memory")
    print(f"  Two threads are {one_thread.seconds / two_threads.seconds:.2f} times as fast as one")


def scale(scratch: Path, rounds: int) -> None:
    """How time and memory grow with ten times the articles."""
    print(f"Cold build, {ARTICLES} against {ARTICLES * 10} articles")
    small = talkwiki_build(generate_wiki(scratch / "bench", ARTICLES) / "wiki")
    large = talkwiki_build(generate_wiki(scratch / "large", ARTICLES * 10) / "wiki")
    run_interleaved({str(ARTICLES): small, str(ARTICLES * 10): large}, min(rounds, 3), scratch / "out")
    print(
        f"  {large.seconds / small.seconds:.1f} times the time, {large.mebibytes / small.mebibytes:.1f} times the memory"
    )


def history(scratch: Path, rounds: int) -> None:
    """What a git history adds to a build."""
    print(f"Cold build, {ARTICLES} articles with a git history")
    wiki = generate_wiki(scratch / "bench", ARTICLES) / "wiki"
    builds = {"No history": talkwiki_build(wiki)}
    for commits in [ARTICLES, ARTICLES * 10]:
        root = Path(shutil.copytree(wiki, scratch / f"history-{commits}"))
        make_history(root, commits)
        builds[f"{commits} commits"] = talkwiki_build(root)
    run_interleaved(builds, rounds, scratch / "out")
    _, short, long = builds.values()
    print(f"  Ten times the history takes {long.seconds / short.seconds:.1f} times the time")


def talk(scratch: Path, rounds: int) -> None:
    """The `talk` commands on one page, beside a build of the whole wiki."""
    print(f"Commands on one page of {ARTICLES} articles")
    root = Path(shutil.copytree(generate_wiki(scratch / "bench", ARTICLES) / "wiki", scratch / "talk"))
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
    run_interleaved({"build": cold, **commands}, rounds, scratch / "out")
    slowest = max(command.seconds for command in commands.values())
    print(f"  The slowest takes {slowest / cold.seconds:.3f} of a cold build")


def lookups(scratch: Path, rounds: int) -> None:
    """The commands that read the whole wiki to answer, beside a build of it."""
    print(f"Looking things up in {ARTICLES} articles")
    root = generate_wiki(scratch / "bench", ARTICLES) / "wiki"
    words = (root / "pages/s012/page-002500.md").read_text().split("\n## ")[1].split()
    requests: dict[str, list[str | Path]] = {
        "search": ["search", *words[:2]],
        "talk inbox": ["talk", "inbox", "--author", "lin"],
        "brief": ["brief", "--author", "lin"],
        "why": ["why", root / "pages/s012/page-002500.md"],
    }
    commands = {name: Build([TALKWIKI, "--root", root, *request]) for name, request in requests.items()}
    cold = talkwiki_build(root)
    run_interleaved({"build": cold, **commands}, rounds, scratch / "out")
    for name, command in commands.items():
        print(f"  `{name}` takes {command.seconds / cold.seconds:.2f} of a cold build")


def compare_with_own_generator(root: Path, scratch: Path, rounds: int) -> None:
    """Cold builds of a real site, beside the generator that it was written for."""
    print(f"Cold build, {root.name}")
    name, other = other_generator_for(root, scratch / f"other-{root.name}")
    ours = talkwiki_build(root)
    run_interleaved({name: other, "talkwiki": ours}, rounds, scratch / "out")
    print(f"  {other.seconds / ours.seconds:.2f} times as fast as {name}")


def example(scratch: Path, rounds: int) -> None:
    """Cold builds of the example wiki, beside Hugo. Each has a copy, without talkwiki's git history."""
    copy = shutil.copytree(REPOSITORY / "examples/handbook", scratch / "handbook")
    compare_with_own_generator(copy, scratch, rounds * 4)


def time_edit(server: Server, file: Path, path: str, number: int) -> float:
    """The seconds from saving `file` until the served page shows it."""
    word = f"edit{number}edit"
    text = re.sub(r"\nedit\d+edit\n", "", file.read_text()) + f"\n{word}\n"
    started = time.perf_counter()
    file.write_text(text)
    server.wait_for(path, word)
    return time.perf_counter() - started


def serve(scratch: Path, rounds: int) -> None:
    """The time to the first page and from a save to its page, beside Hugo, and memory over 1,000 edits."""
    print(f"Serving {ARTICLES} articles")
    bench, page = generate_wiki(scratch / "bench", ARTICLES), "s012/page-002500"
    ours: list[str | Path] = [TALKWIKI, "serve", "--watch", "--root", bench / "wiki"]
    theirs: list[str | Path] = [hugo_binary(), "server", "--renderToMemory", "--source", bench / "hugo"]
    servers = {
        "Hugo": (theirs, bench / f"hugo/content/{page}.md", f"/{page}.html"),
        "talkwiki": (ours, bench / f"wiki/pages/{page}.md", f"/{page}"),
    }
    times: dict[str, tuple[list[float], list[float]]] = {name: ([], []) for name in servers}
    for round_number in range(min(rounds, 3)):
        for name, (command, file, path) in servers.items():
            with start_server(command) as server:
                server.wait_for(path, "<h1")
                times[name][0].append(time.perf_counter() - server.started)
                for number in range(EDITS):
                    # An uneven pause, so that saves do not keep step with a server's polling.
                    time.sleep(0.6 + number * 0.037)
                    times[name][1].append(time_edit(server, file, path, round_number * EDITS + number))
    medians = {name: [statistics.median(kind) for kind in kinds] for name, kinds in times.items()}
    for name, (first, saved) in medians.items():
        print(f"  {name:24}first page {first:.2f} s, save to page {saved * 1000:.0f} ms")
    first, saved = (other / own for other, own in zip(medians["Hugo"], medians["talkwiki"], strict=True))
    print(f"  The first page {first:.1f} times sooner, a save {saved:.1f} times sooner")

    _, file, path = servers["talkwiki"]
    with start_server(ours) as server:
        server.wait_for(path, "<h1")
        memory = []
        for number in range(1, 1001):
            time_edit(server, file, path, 1000 + number)
            if number in (100, 500, 1000):
                memory.append(f"{server.resident_mebibytes():.0f} MiB after {number}")
        print(f"  Memory: {', '.join(memory)} edits")


def search(scratch: Path, _rounds: int) -> None:
    """The size of the search index, and what a first query downloads."""
    print(f"Search, {ARTICLES} articles", flush=True)
    subprocess.run(
        ["node", REPOSITORY / "dev/bench/search.js", generate_wiki(scratch / "bench", ARTICLES) / "wiki"],
        check=True,
    )


def questions(scratch: Path, wikis: list[Path]) -> None:
    """How often search finds the page that answers a question, beside BM25."""
    score_all(scratch, wikis, list(PUBLIC_SETS), [])


def meaning(scratch: Path, wikis: list[Path]) -> None:
    """The same with `--meaning`, on the sets in English. The first run embeds them, which is slow."""
    score_all(scratch, wikis, ["xquad-en", "cranfield", "cisi", "aws"], ["--meaning"])


def links(_scratch: Path, wikis: list[Path]) -> None:
    """How often search finds a page by the text of a link to it, beside Pagefind."""
    for root in wikis:
        print(f"Search, {root.name}", flush=True)
        subprocess.run(["node", REPOSITORY / "dev/bench/search.js", root, "--links"], check=True)


# The parts that measure ranking. Each takes a scratch folder and the wikis to search.
RANKING_PARTS: dict[str, Callable[[Path, list[Path]], None]] = {
    part.__name__: part for part in [questions, meaning, links]
}

# The other parts that can be named on the command line. Each takes a scratch folder and the number of rounds.
PARTS: dict[str, Callable[[Path, int], None]] = {
    part.__name__: part
    for part in [
        build,
        example,
        serve,
        talk,
        lookups,
        scale,
        history,
        search,
        linear,
        limits,
        importing,
        record,
    ]
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        help=f"{', '.join([*PARTS, *RANKING_PARTS])}, or a wiki's folder (default: build example serve)",
    )
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument(
        "--wiki",
        type=Path,
        action="append",
        default=[],
        help="a wiki for `questions`, `meaning` and `links`, besides the example",
    )
    arguments = parser.parse_args()
    wikis = [REPOSITORY / "examples/handbook", *(root.resolve() for root in arguments.wiki)]
    with tempfile.TemporaryDirectory() as scratch:
        for part in arguments.parts or ["build", "example", "serve"]:
            if part in PARTS:
                PARTS[part](Path(scratch), arguments.rounds)
            elif part in RANKING_PARTS:
                RANKING_PARTS[part](Path(scratch), wikis)
            else:
                compare_with_own_generator(Path(part).resolve(), Path(scratch), arguments.rounds)


if __name__ == "__main__":
    main()
