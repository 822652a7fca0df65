"""Wikis and exports of awkward shapes: ones that must take linear time, and ones past a limit."""

import json
from collections.abc import Callable, Iterator

Files = dict[str, str]
SIGNED = "Text\n— *ann · 2026-04-22T14:00Z*\n"
MEBIBYTE = 1 << 20


def topics(count: int) -> Files:
    topic = "## [BUG] Same\n\nSee [[a.talk#same-{0}]].\n— *ann · 2026-04-22T14:00Z*\nCloses: #1\n\n"
    return {"a.md": "A", "a.talk.md": "".join(topic.format(max(2, n)) for n in range(count))}


def replies(count: int) -> Files:
    reply = "> Text\n> — *ann · 2026-04-22T14:00Z*\n\n"
    return {"a.md": "A", "a.talk.md": f"## One\n\n{SIGNED}\n{reply * count}"}


def backlinks(count: int) -> Files:
    return {"hub.md": "Hub"} | {f"s{n // 100}/p{n}.md": "See [[hub]]." for n in range(count)}


def one_folder(count: int) -> Files:
    return {f"all/p{n}.md": f"# Page {n}\n\nSee [[p{n // 2}]]." for n in range(count)}


def one_name(count: int) -> Files:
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
    return {f"e{n}.md": f"![[e{n + 1}]]\n\n" * copies for n in range(7)} | {"e7.md": text}


def aliases() -> Files:
    levels = "".join(f"k{n}: &k{n} [{', '.join([f'*k{n - 1}'] * 9)}]\n" for n in range(1, 12))
    return {"a.md": f"---\nk0: &k0 text\n{levels}---\n"}


# Each with the size at which it is measured; a quarter of that is measured too.
LINEAR: dict[str, tuple[Callable[[int], Files], int]] = {
    "topics on one page": (topics, 10_000),
    "replies in one topic": (replies, 10_000),
    "backlinks to one page": (backlinks, 3_000),
    "pages in one folder": (one_folder, 5_000),
    "pages of one name": (one_name, 5_000),
    "headings and footnotes": (headings, 10_000),
}

PAST_A_LIMIT: dict[str, Callable[[], Files]] = {
    "A file of 100 MiB": lambda: {"a.md": "word " * (20 * MEBIBYTE)},
    "Front matter of 10 MiB": lambda: {"a.md": "---\n" + "a: b\n" * (2 * MEBIBYTE) + "---\n"},
    "YAML aliases, 9 to the 11th": aliases,
    "YAML 100,000 deep": lambda: {"a.md": "---\na: " + "[" * 100_000 + "\n---\n"},
    "Replies 100 deep": lambda: {"a.md": "A", "a.talk.md": f"## One\n\n{SIGNED}\n{'>' * 100} Text\n"},
    "Quotes 1,000,000 deep": lambda: {"a.md": ">" * 1_000_000, "a.talk.md": "## A\n" + ">" * 1_000_000},
    "HTML 100,000 deep": lambda: {"a.md": "<div>" * 100_000},
    "A formula 100,000 deep": lambda: {"a.md": "$" + "{" * 100_000 + "x" + "}" * 100_000 + "$"},
    "An embed of itself": lambda: {"a.md": "![[a]]"},
    "Embeds, 30 to the 7th": lambda: embeds(30, "word " * 2000),
    "Code of 1 MiB": lambda: {"a.md": "```rust\n" + "let a = 1;\n" * 100_000 + "```\n"},
    "A code line of 100 KiB": lambda: {"a.md": "```js\n" + "a(" * 50_000 + "\n```\n"},
}
