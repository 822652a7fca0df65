"""Times a post from `serve --edit --commit`: python3 dev/bench/posting.py BINARY WIKI.

WIKI is copied into a new repository. Each time runs from sending the form to having the page.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.parse
import urllib.request
from pathlib import Path

ROUNDS = 15
PAUSE_SECONDS = 1.5


def post(url: str, page: str, text: str) -> float:
    """The seconds from sending a new topic until the page that shows it has arrived."""
    form = urllib.parse.urlencode({"page": page, "subject": text, "text": text}).encode()
    started = time.perf_counter()
    with urllib.request.urlopen(f"{url}_talkwiki/post", form) as response:
        if text not in response.read().decode():
            sys.exit(f"the page does not show {text!r}")
    return time.perf_counter() - started


def main(binary: str, wiki: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(
            shutil.copytree(wiki, Path(folder, "wiki"), ignore=shutil.ignore_patterns("dist", ".git"))
        )
        for command in [
            "init -q",
            "config user.name ann",
            "config user.email ann@example.org",
            "config gc.auto 0",
            "add -A",
            "commit -qm Start",
        ]:
            subprocess.run(["git", "-C", root, *command.split()], check=True)
        pages = [
            str(path.relative_to(root / "pages")).removesuffix(".talk.md")
            for path in sorted(root.rglob("*.talk.md"))
        ]
        arguments = ["serve", "--edit", "--commit", "--port", "0", "--root", str(root)]
        with subprocess.Popen(
            [binary, *arguments], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as server:
            try:
                url = server.stdout.readline().split()[1] if server.stdout else ""
                times = []
                for number in range(ROUNDS):
                    time.sleep(PAUSE_SECONDS)
                    times.append(post(url, pages[number % len(pages)], f"Timed post {number}"))
            finally:
                server.terminate()
    print(f"median {statistics.median(times) * 1000:.0f} ms, slowest {max(times) * 1000:.0f} ms")


if __name__ == "__main__":
    main(*sys.argv[1:])
