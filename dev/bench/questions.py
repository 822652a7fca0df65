"""How often search finds the page that answers a question, beside plain BM25 (SQLite's FTS5).

A hit in a talk page counts for its article.
"""

import json
import re
import sqlite3
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from measure import REPOSITORY, TALKWIKI
from question_sets import PUBLIC_SETS, Question

# Each file has model-written, model-labelled questions about the wiki whose folder has its name.
WRITTEN_SETS = REPOSITORY / "dev/bench/written-questions"
BM25_STOP_WORDS = re.compile(
    r"an?|and|are|as|at|be|but|by|can|do|does|for|how|i|if|in|into|is|it|no|not|of|on|or|such|that|the"
    r"|their|then|there|these|they|this|to|was|we|what|when|where|which|who|why|will|with"
)

# Gives the slugs of the pages that it finds for a query, best first.
Engine = Callable[[str], list[str]]


@dataclass
class Tally:
    questions: int = 0
    first: int = 0
    top_five: int = 0
    nothing: int = 0

    def add(self, question: Question, found: list[str]) -> None:
        is_right = [page in question.pages for page in dict.fromkeys(found)]
        self.questions += 1
        self.first += any(is_right[:1])
        self.top_five += any(is_right[:5])
        self.nothing += not found

    def __str__(self) -> str:
        counts = [self.first, self.top_five, self.nothing]
        return "".join(f"{100 * count / self.questions:7.1f}" for count in counts)


@contextmanager
def talkwiki(root: Path, flags: list[str]) -> Iterator[Engine]:
    """Searches through `talkwiki mcp`, which indexes the wiki once for all questions."""
    command: list[str | Path] = [TALKWIKI, "mcp", "--root", root, *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
        requests, answers = server.stdin, server.stdout
        assert requests and answers

        def send(method: str, **message: object) -> None:
            print(json.dumps({"jsonrpc": "2.0", "method": method, **message}), file=requests, flush=True)

        def ask(query: str) -> Any:
            send("tools/call", id=1, params={"name": "search", "arguments": {"query": query}})
            return json.loads(answers.readline())["result"]["structuredContent"]

        client = {"name": "bench", "version": "1"}
        send(
            "initialize",
            id=0,
            params={"protocolVersion": "2025-06-18", "capabilities": {}, "clientInfo": client},
        )
        answers.readline()
        send("notifications/initialized")
        while "passages_not_yet_embedded" in ask(""):
            time.sleep(5)
        yield lambda query: [hit["page"] for hit in ask(query)["results"]]


def bm25(folder: Path) -> Engine:
    """Ranks the Markdown files in `folder` that have any word of the query."""
    database = sqlite3.connect(":memory:")
    database.execute("create virtual table t using fts5(page unindexed, text, tokenize = 'porter unicode61')")
    for file in sorted(folder.rglob("*.md")):
        slug = re.sub(r"(\.talk)?\.md$", "", file.relative_to(folder).as_posix().lower())
        database.execute("insert into t values (?, ?)", (slug, file.read_text("utf-8", "replace")))

    def search(query: str) -> list[str]:
        words = [word for word in re.findall(r"\w+", query.lower()) if not BM25_STOP_WORDS.fullmatch(word)]
        any_word = " OR ".join(f'"{word}"' for word in words) or '""'
        rows = database.execute("select page from t where t match ? order by rank limit 20", (any_word,))
        return [page for (page,) in rows]

    return search


def score(
    name: str, root: Path, markdown: Path, asked: list[Question], flags: list[str], totals: list[Tally]
) -> None:
    tallies = [Tally(), Tally()]
    with talkwiki(root, flags) as ours:
        for engine, tally, total in zip([ours, bm25(markdown)], tallies, totals, strict=True):
            for question in asked:
                found = engine(question.query)
                tally.add(question, found)
                total.add(question, found)
    print(f"  {name:12}{len(asked):5} {tallies[0]}  {tallies[1]}", flush=True)


def score_all(scratch: Path, wikis: list[Path], public_sets: list[str], flags: list[str]) -> None:
    """Scores those of `wikis` that have written questions, and then the public sets. `flags` go to talkwiki."""
    print("Questions: the right page first, in the top five, and no result, in %, for talkwiki and for BM25")
    totals = [Tally(), Tally()]
    for root in wikis:
        file = WRITTEN_SETS / f"{root.name}.json"
        if file.exists():
            # A build has each page's Markdown under its slug, whatever tool it was written for.
            site = scratch / f"site-{root.name}"
            subprocess.run(
                [TALKWIKI, "build", "--root", root, "--out", site], check=True, capture_output=True
            )
            asked = [Question(**question) for question in json.loads(file.read_text("utf-8"))]
            score(root.name, root, site, asked, flags, totals)
    for name in public_sets:
        question_set = PUBLIC_SETS[name]()
        root = scratch / name
        question_set.write(root)
        score(name, root, root / "pages", question_set.questions, flags, totals)
    print(f"  {'All':12}{totals[0].questions:5} {totals[0]}  {totals[1]}")
