"""Checks that every word and address of a source page is in its output, or a diagnostic names that file.

It builds a repository into a temporary folder, and pairs each built page with its source through
the copy of its Markdown, so `raw_markdown` must be on. It exits with 1 if anything is lost in silence.
"""

import argparse
import html
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from urllib.parse import unquote

from page_content import FRONT_MATTER, Content, HtmlReader, of_source, read_text

# Shorter words are found inside others by chance.
WORD = re.compile(r"[^\W_]{3,}")
HELD_BACK = re.compile(r"^(draft|private) *[:=] *true|^(published: *false|access: *private)", re.M)
# These are read as navigation, or belong to a page.
NOT_AN_ARTICLE = re.compile(r"(SUMMARY|AGENTS|_Sidebar|_Footer|.*\.talk)\.md")


@dataclass
class Loss:
    file: str
    has_output: bool
    is_named: bool
    words: list[str]
    addresses: list[str]


def markdown_files(repository: Path) -> list[Path]:
    found = []
    for folder, folders, names in os.walk(repository):
        folders[:] = [name for name in folders if name[0] != "." and name not in ("dist", "node_modules")]
        found += [Path(folder, name) for name in names if name.endswith((".md", ".mdx", ".markdown"))]
    return sorted(path for path in found if path.is_file() and not NOT_AN_ARTICLE.fullmatch(path.name))


def fingerprint(markdown: str) -> str:
    """What a source has in common with its published copy."""
    return "".join(re.sub(r"%%.*?%%", "", FRONT_MATTER.sub("", markdown), flags=re.S).split())


def built_pages(dist: Path, sources: list[Path]) -> dict[Path, Content]:
    """The content of the page that each source became."""
    by_fingerprint: dict[str, list[Path]] = {}
    for source in sources:
        by_fingerprint.setdefault(fingerprint(read_text(source)), []).append(source)
    pages = {}
    for path in sorted(dist.rglob("*.html")):
        page = HtmlReader(read_text(path))
        copy = path.with_suffix(".md")
        if not page.markdown_address or not copy.is_file():
            continue
        # Of several sources with the same text, the one whose path is most like the page's is taken.
        markdown = read_text(copy)
        words = set(WORD.findall(str(copy.relative_to(dist)).lower())) | set(copy.parts)
        candidates = by_fingerprint.get(fingerprint(markdown), [])
        if candidates:
            best = max(candidates, key=lambda it: (read_text(it) == markdown, likeness(it, words)))
            candidates.remove(best)
            pages[best] = page.content
    return pages


def likeness(source: Path, words: set[str]) -> tuple[int, int]:
    return len(words & {*WORD.findall(str(source).lower()), *source.parts}), -len(source.parts)


def lost_words(source: Content, output: Content) -> list[str]:
    """The words that the output has fewer times than the source."""
    shown = " ".join(output.texts + [unquote(address) for address in output.addresses]).lower()
    counts = Counter(WORD.findall(" ".join(source.texts).lower()))
    return [word for word, count in counts.items() if shown.count(word) < count]


def lost_addresses(source: Content, output: Content) -> list[str]:
    def plain(address: str) -> str:
        return unquote(html.unescape(address)).replace("\\", "").lower().strip().rstrip("/")

    shown = plain(" ".join(output.addresses + output.texts))
    outside = [address for address in source.addresses if re.match(r"\w+://", address)]
    lost = [address for address in outside if plain(address) not in shown]
    # An address inside the site is rewritten, so it counts as lost only if the page has too few.
    inside = [address for address in source.addresses if not re.match(r"\w+:|//", address)]
    if sum(not re.match(r"\w+:|//", address) for address in output.addresses) < len(inside):
        linked = plain(" ".join(output.addresses))
        lost += [address for address in inside if Path(plain(address).split("#")[0]).stem not in linked]
    return list(dict.fromkeys(lost))


def mentioned_paths(diagnostics: list[dict[str, str]]) -> set[str]:
    """The files and folders that diagnostics about the whole wiki mention."""
    texts = [f"{found['message']} {found['hint']}" for found in diagnostics if not found.get("line")]
    return {path.rstrip("/") for text in texts for path in re.findall(r"`([^`]+)`", text)}


def find_losses(repository: Path, binary: str, excluded: list[str]) -> tuple[int, list[Loss]]:
    """The number of pages that were built, and what they and the files among them lost."""
    sources = markdown_files(repository)
    with tempfile.TemporaryDirectory() as folder:
        dist = Path(folder, "dist")
        build = subprocess.run(
            [binary, "build", "--out", dist], cwd=repository, capture_output=True, text=True
        )
        pages = built_pages(dist, sources)
    if not pages:
        sys.exit(f"{repository}: no page was built\n{build.stderr[-2000:]}")
    check = subprocess.run([binary, "check", "--format", "json"], cwd=repository, capture_output=True)
    diagnostics = json.loads(check.stdout)
    named = {diagnostic["file"].rstrip("/") for diagnostic in diagnostics if diagnostic["file"]}
    mentioned = named | mentioned_paths(diagnostics)

    pages_folder = Path(os.path.commonpath([source.parent for source in pages]))
    everything = Content([text for page in pages.values() for text in page.texts])
    all_words = set(WORD.findall(" ".join(everything.texts).lower()))
    losses = []
    for source in sources:
        file = source.relative_to(repository)
        if source in pages:
            is_named = file.as_posix() in named
            content = of_source(source, repository)
            words, addresses = lost_words(content, pages[source]), lost_addresses(content, pages[source])
        elif source.is_relative_to(pages_folder) and not is_kept_out(source, file, excluded):
            # A folder stands for its files, unless it is only named as the one that has the pages.
            paths = [path for path in [file, *file.parents] if pages_folder in (repository / path).parents]
            is_named = any(path.as_posix() in mentioned for path in paths)
            # A file that is no page may still be shown as a part of others.
            own_words = WORD.findall(" ".join(of_source(source, repository).texts).lower())
            words, addresses = [word for word in dict.fromkeys(own_words) if word not in all_words], []
        else:
            continue
        if words or addresses:
            losses.append(Loss(file.as_posix(), source in pages, is_named, words, addresses))
    return len(pages), losses


def is_kept_out(source: Path, file: Path, excluded: list[str]) -> bool:
    front_matter = FRONT_MATTER.match(read_text(source))
    is_held_back = bool(front_matter and HELD_BACK.search(front_matter[0]))
    return is_held_back or any(fnmatch(file.as_posix(), pattern) for pattern in excluded)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("repository", type=Path)
    parser.add_argument("binary", type=Path)
    parser.add_argument(
        "--exclude", action="append", default=[], metavar="GLOB", help="files that the authors keep out"
    )
    parser.add_argument("--all", action="store_true", help="also list the files that a diagnostic names")
    options = parser.parse_args()

    page_count, losses = find_losses(
        options.repository.resolve(), str(options.binary.resolve()), options.exclude
    )
    silent = [loss for loss in losses if not loss.is_named]
    for loss in losses if options.all else silent:
        lost = loss.addresses + loss.words
        what = " ".join(lost[:12]) + (f" and {len(lost) - 12} more" if len(lost) > 12 else "")
        print(f"{loss.file}{' (named)' if loss.is_named else ''}: {what if loss.has_output else 'no page'}")
    damaged = [loss for loss in losses if loss.has_output]
    print(
        f"{page_count} pages: {len(damaged)} lose {sum(len(loss.words) for loss in damaged)} words and "
        f"{sum(len(loss.addresses) for loss in damaged)} addresses. "
        f"In silence: {sum(loss.has_output for loss in silent)} pages, "
        f"and {sum(not loss.has_output for loss in silent)} files with no page."
    )
    return 1 if silent else 0


if __name__ == "__main__":
    sys.exit(main())
