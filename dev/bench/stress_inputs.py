"""Generates the inputs of stress.py: wikis that must build in linear time, and ones that are past a limit."""

import json
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from string import ascii_uppercase

# The text of each file, by its path under pages/.
Files = dict[str, str]
SIGNED_POST = "Text\n— *ann · 2026-04-22T14:00Z*\n"
MEBIBYTE = 1 << 20


def topics(count: int) -> Files:
    topic = "## [BUG] Same\n\nSee [[a.talk#same-{0}]].\n— *ann · 2026-04-22T14:00Z*\nCloses: #1\n\n"
    return {"a.md": "A", "a.talk.md": "".join(topic.format(max(2, n)) for n in range(count))}


def replies(count: int) -> Files:
    reply = "> Text\n> — *ann · 2026-04-22T14:00Z*\n\n"
    return {"a.md": "A", "a.talk.md": f"## One\n\n{SIGNED_POST}\n{reply * count}"}


def backlinks(count: int) -> Files:
    return {"hub.md": "Hub"} | {f"s{n // 100}/p{n}.md": "See [[hub]]." for n in range(count)}


def pages_in_one_folder(count: int) -> Files:
    return {f"all/p{n}.md": f"# Page {n}\n\nSee [[p{n // 2}]]." for n in range(count)}


def pages_of_one_name(count: int) -> Files:
    return {f"s{n}/notes.md": "See [[notes]] and [[missing]]." for n in range(count)}


def headings(count: int) -> Files:
    return {"a.md": "".join(f"## Same\n\n[x](#same) [^{n}] ==a==\n\n[^{n}]: b\n\n" for n in range(count))}


def chatgpt(number: int, messages: int, text: str) -> str:
    """One conversation of a ChatGPT export, as a single chain."""
    nodes = {
        f"m{n}": {
            "id": f"m{n}",
            "parent": f"m{n - 1}" if n else None,
            "children": [f"m{n + 1}"] if n + 1 < messages else [],
            "message": {
                "id": f"m{n}",
                "author": {"role": "assistant" if n % 2 else "user"},
                "create_time": 1_760_000_000 + number + n,
                "content": {"content_type": "text", "parts": [f"{number} {n} {text}"]},
            },
        }
        for n in range(messages)
    }
    names = {"id": f"c{number}", "title": f"Chat {number}", "current_node": f"m{messages - 1}"}
    return json.dumps({**names, "mapping": nodes})


def export(size: int) -> Iterator[str]:
    """A ChatGPT export of about `size` bytes, in pieces."""
    text = 'A line with "quotes", `code` and an é.\n' * 50
    for number in range(size // len(chatgpt(0, 40, text))):
        yield ("," if number else "[") + chatgpt(number, 40, text)
    yield "]"


def embeds(copies: int, text: str) -> Files:
    """Eight pages, each of which embeds the next `copies` times."""
    return {f"e{n}.md": f"![[e{n + 1}]]\n\n" * copies for n in range(7)} | {"e7.md": text}


def yaml_aliases() -> Files:
    """Front matter in which each of 11 lists holds the one before it nine times."""
    levels = "".join(f"k{n}: &k{n} [{', '.join([f'*k{n - 1}'] * 9)}]\n" for n in range(1, 12))
    return {"a.md": f"---\nk0: &k0 text\n{levels}---\n"}


def includes(copies: int, text: str) -> Files:
    """Eight pages, each of which includes the next `copies` times."""
    return {f"i{n}.md": f'--8<-- "i{n + 1}.md"\n\n' * copies for n in range(7)} | {"i7.md": text}


def diagram(lines: Iterable[str]) -> str:
    return "```mermaid\nflowchart TD\n" + "\n".join(lines) + "\n```\n"


def chain_diagram(nodes: int, name: str = "n") -> str:
    return diagram(f"{name}{n} --> {name}{n + 1}" for n in range(nodes))


def dense_diagram(nodes: int) -> str:
    """A flowchart with an edge between every two nodes."""
    return diagram(f"n{a} --> n{b}" for a in range(nodes) for b in range(a))


def doubling_macros() -> Files:
    """A formula in which each macro expands to the one before it twice."""
    doubled = "".join(f"\\def\\{b}{{\\{a}\\{a}}}" for a, b in pairwise(ascii_uppercase))
    return {"a.md": f"$$\\def\\A{{x}}{doubled}\\Z$$"}


def nested_summary(depth: int) -> Files:
    return {"a.md": "A", "SUMMARY.md": "".join("  " * n + "- [A](a.md)\n" for n in range(depth))}


def pages_in_summary(count: int) -> Files:
    return pages_in_one_folder(count) | {"SUMMARY.md": "".join(f"- [P](all/p{n}.md)\n" for n in range(count))}


def diagrams(count: int) -> Files:
    return {f"p{n}.md": chain_diagram(8, f"p{n}n") for n in range(count)}


# Each generator, with the size at which it is measured. A quarter of that size is measured too.
LINEAR: dict[str, tuple[Callable[[int], Files], int]] = {
    "topics on one page": (topics, 10_000),
    "replies in one topic": (replies, 10_000),
    "backlinks to one page": (backlinks, 3_000),
    "pages in one folder": (pages_in_one_folder, 5_000),
    "pages of one name": (pages_of_one_name, 5_000),
    "headings and footnotes": (headings, 10_000),
    "pages in SUMMARY.md": (pages_in_summary, 5_000),
    "pages with a diagram": (diagrams, 1_000),
}

# Each of these exceeds one of the limits in docs/pages.md.
PAST_A_LIMIT: dict[str, Callable[[], Files]] = {
    "A file of 100 MiB": lambda: {"a.md": "word " * (20 * MEBIBYTE)},
    "Front matter of 10 MiB": lambda: {"a.md": "---\n" + "a: b\n" * (2 * MEBIBYTE) + "---\n"},
    "YAML aliases, 9 to the 11th": yaml_aliases,
    "YAML 100,000 deep": lambda: {"a.md": "---\na: " + "[" * 100_000 + "\n---\n"},
    "Replies 100 deep": lambda: {"a.md": "A", "a.talk.md": f"## One\n\n{SIGNED_POST}\n{'>' * 100} Text\n"},
    "Quotes 1,000,000 deep": lambda: {"a.md": ">" * 1_000_000, "a.talk.md": "## A\n" + ">" * 1_000_000},
    "HTML 100,000 deep": lambda: {"a.md": "<div>" * 100_000},
    "A formula 100,000 deep": lambda: {"a.md": "$" + "{" * 100_000 + "x" + "}" * 100_000 + "$"},
    "An embed of itself": lambda: {"a.md": "![[a]]"},
    "Embeds, 30 to the 7th": lambda: embeds(30, "word " * 2000),
    "An include of itself": lambda: {"a.md": '--8<-- "a.md"'},
    "Includes, 30 to the 7th": lambda: includes(30, "word " * 2000),
    "An include of 100 MiB": lambda: {"a.md": '--8<-- "a.txt"', "a.txt": "word " * (20 * MEBIBYTE)},
    "A diagram of 100,000 nodes": lambda: {"a.md": chain_diagram(100_000)},
    "A diagram of 1,770 edges": lambda: {"a.md": dense_diagram(60)},
    "10,000 diagrams in a page": lambda: {"a.md": "".join(chain_diagram(3, f"d{n}n") for n in range(10_000))},
    "Macros, 2 to the 25th": doubling_macros,
    "Navigation 2,000 deep": lambda: nested_summary(2000),
    "Code of 1 MiB": lambda: {"a.md": "```rust\n" + "let a = 1;\n" * 100_000 + "```\n"},
    "A code line of 100 KiB": lambda: {"a.md": "```js\n" + "a(" * 50_000 + "\n```\n"},
}
