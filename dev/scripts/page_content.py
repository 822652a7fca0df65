"""The words and addresses that a page's source asks to show, and those that its HTML shows.

This knows the syntax of documentation tools only well enough to tell it from content. It shares no
code with talkwiki's parser, so that one cannot hide the other's mistakes.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path

FRONT_MATTER = re.compile(r"\A(---|\+\+\+)[ \t]*\n(.*?\n)??\1[ \t]*(?:\n|\Z)", re.S)
LANDING_PAGE = re.compile(r"^(?:hero|features):\n((?:[ \t-].*\n|\n)*)", re.M)
LANDING_FIELD = re.compile(r"^[ \t-]*(name|title|text|tagline|details|link): *(.+)", re.M)
FENCE = re.compile(r"[\s>]*(?:(?:[-*+:]|\d+[.)]) +)?(`{3,}(?=[^`]*$)|~{3,})(.*)")
FENCE_TITLE = re.compile(r"""(?:title|filename)=["']([^"']+)|(?:^| )\[(.+)\]""")
FENCE_OPTION = re.compile(
    r"""[\w-]+=(?:"[^"]*"|'[^']*'|\S*)|\{[^}]*\}|"[^"]*"|'[^']*'|(?<!\S)/.*/|showLineNumbers|\b(?:expandable|lines|twoslash|wrap)\b"""
)
CODE_SPAN = re.compile(r"(?<![`\\])(`+)(?!`)((?:[^\n]|\n(?!\s*\n))+?)(?<!`)\1(?!`)")
INCLUDE = re.compile(
    r"""\{\* (\S+)(?: hl\S+)? \*\}|^\s*--8<-- "([^":]+)"|\{\{#include ([^\s:}]+)\}\}|^<<< ([^\s#{]+)$""", re.M
)
QUOTE_MARKS = re.compile(r"^(?:> )+", re.M)
PARTIAL = re.compile(r"""^import (\w+) from ['"](\S+\.mdx?)['"]""", re.M)
# Braces with up to eight levels of braces in them.
BRACES = r"\{(?:[^{}]|" * 8 + r"\{[^{}]*\}" + r")*\}" * 8
TAG = re.compile(
    rf"""(?<!\\)</?([A-Za-z][\w.-]*)((?:\s(?:"[^"]*"|'[^']*'|{BRACES}|[^<>"'{{])*?)?)/?>"""
    r"|\{(?:\{[<%]|%-?)\s*/?([\w/.-]+)(.*?)[>%]\}\}?",
    re.S,
)
ATTRIBUTE = re.compile(rf"""([\w:@.-]+)=(?:"([^"]*)"|'([^']*)'|({BRACES}))""")
STRING = re.compile(r""""([^"]*)"|'([^']*)'|`([^`]*)`""")
ADDRESS_KEY = re.compile(r"(href|src|url|link|to|img|image|cite)$", re.I)
# Any other attribute of a component is taken for content.
SETTING_KEY = re.compile(
    r"^[:@]|(align|anchor|class|className|color|cols|for|height|highlight|icon|iconType|id|key|lang|language"
    r"|persist|placement|rss|shape|size|slot|style|target|theme|value|values|variant|width|disabled|Open)$",
    re.I,
)
LINK_ADDRESS = re.compile(r"\]\(\s*(?:<([^>\n]*)>|((?:[^\s()]|\([^\s()]*\))*))")
DEFINITION = re.compile(r"^[ \t>]*\[([^\]^][^\]]*)\]:\s*(<[^>\n]*>|\S+)(?:\s+[\"'(].*)? *$", re.M)

# What is written for the tool or for other authors, and not for readers.
HIDDEN = re.compile(
    r"<!--.*?-->|\{/\*.*?\*/\}|%%.*?%%|<(script|style|svg)\b.*?</\1>|\{::comment\}.*?\{:/\w*\}"
    r"|\{[{%<\s-]+comment\b.*?(?:end|/)comment[\s%>}-]+"
    r"|^(?:import [^\n]*['\"{]|export (?:const|default|function)).*?(?:\n\n(?![ \t])|\Z)",
    re.S | re.M,
)
SYNTAX = re.compile(
    "|".join(
        [
            r"\$\$[^$]+\$\$|\$[^$\n]+\$|\\\(.*?\\\)|\\\[(?s:.*?)\\\]|\\begin\{(?s:.*?)\\end\{\w+\*?\}",  # formulas
            r"^[ \t>]*::: ?[\w.]+\n    options:\n(?:[ \t].*\n)*",  # autodoc
            r"^[ \t>*-]*(?:!!!|\?\?\?\+?)[\w -]+|^[ \t>]*(?::{3,}|/{3,}) *[\w-]+(?: ?\{.*\})?|\[![\w-]+\]",  # kinds of callout
            r"(?<=\n)    (?:open|type|new|select|attrs): .*",  # options of a block
            r"\{\*.*\*\}|\{!.*!\}|--8<--.*|\{\{ ?#.*?\}\}|^\s*<<< .*",  # includes
            r"^.*\n\{:toc\}|\{:[^}]*\}|\{ ?[.#][^}]*\}|\{ ?[\w-]+=[^}]*\}",  # attribute lists
            r"\{\{[^}]*\}\}|\{[\w.]+\}",  # variables
            r"(?<!\w):[a-z0-9_+-]+:|\[\[?_?(?:TOC|toc)_?\]\]?|^\*\[.*",  # emoji, contents, abbreviations
            r"\[\^[^\]]+\]|(?<=\])\[[^\]]*\]|\[\[[^\]|]*\||!\[\[.*?\]\]| \^[\w-]+$",  # labels and targets
            r"^[ \t>]*\d+[.)] ",  # the numbers of a list
        ]
    ),
    re.M,
)
CODE_SYNTAX = re.compile(
    r"\[!code .*?\]|highlight-(?:next-line|line|start|end)|---cut---|\{%-? (?:end)?raw -?%\}|^#!\w+ "
    r"|--8<--.*|\{\{ ?#.*?\}\}|\{!.*!\}"
)


@dataclass
class Content:
    texts: list[str] = field(default_factory=list)
    addresses: list[str] = field(default_factory=list)


def read_text(path: Path) -> str:
    return path.read_text(encoding="utf-8-sig", errors="replace")


def of_source(path: Path, repository: Path, depth: int = 0) -> Content:
    """What the Markdown at `path` shows, with the whole files that it includes."""
    content = Content()
    text = read_text(path)
    if front_matter := FRONT_MATTER.match(text):
        text = text[front_matter.end() :]
        for block in LANDING_PAGE.findall(front_matter[2] or ""):
            for key, value in LANDING_FIELD.findall(block):
                (content.addresses if key == "link" else content.texts).append(
                    TAG.sub(" ", value).strip("'\"")
                )

    prose, code = split_code(text)
    for included in included_files(prose, path, repository) if depth < 4 else []:
        is_page = included.suffix in (".md", ".mdx")
        part = of_source(included, repository, depth + 1) if is_page else Content([read_text(included)])
        content.texts += part.texts
        content.addresses += part.addresses

    prose = HIDDEN.sub(" ", QUOTE_MARKS.sub("", prose))
    prose = TAG.sub(lambda tag: read_tag(tag, content), prose)
    # Of two definitions of a label, the first counts.
    definitions = {
        label.lower(): address.strip("<>") for label, address in reversed(DEFINITION.findall(prose))
    }
    prose = DEFINITION.sub("", prose)
    references = re.sub(r"\[[^\]]*\](?=\()", "", prose.lower())
    content.addresses += [address for label, address in definitions.items() if f"[{label}]" in references]
    content.addresses += [bracketed or bare for bracketed, bare in LINK_ADDRESS.findall(prose)]
    prose = SYNTAX.sub(" ", LINK_ADDRESS.sub("] ", prose))
    content.texts.append(html.unescape(prose))
    content.texts = [re.sub("\0(\\d+)\0", lambda m: f" {code[int(m[1])]} ", text) for text in content.texts]
    content.addresses = [address for address in content.addresses if not re.search("[{\0]|^$", address)]
    return content


def split_code(text: str) -> tuple[str, list[str]]:
    """`text` with a numbered mark in place of each piece of code, and what those pieces show."""
    code: list[str] = []

    def mark(shown: str) -> str:
        code.append(CODE_SYNTAX.sub(" ", shown))
        return f"\0{len(code) - 1}\0"

    prose = []
    lines = iter(text.split("\n"))
    for line in lines:
        fence = FENCE.fullmatch(line)
        if not fence:
            prose.append(line)
            continue
        language, _, options = fence[2].strip().partition(" ")
        body = []
        for inside in lines:
            if re.fullmatch(rf"[\s>]*{fence[1]}{fence[1][0]}*\s*", inside):
                break
            body.append(inside)
        if language == "mdx-code-block":
            prose += body
        elif language not in ("mermaid", "math"):
            # mdBook hides these lines.
            is_rust = re.match(r"(rust|rs)\b", language)
            body = [line for line in body if not (is_rust and line.lstrip().startswith("# "))]
            prose += ["", mark("\n".join([fence_title(options), *body])), ""]
    return CODE_SPAN.sub(lambda span: mark(span[2]), "\n".join(prose)), code


def fence_title(options: str) -> str:
    if title := FENCE_TITLE.search(options):
        return title[1] or title[2]
    # Lower-case words after the language are taken for options.
    words = FENCE_OPTION.sub(" ", options)
    return words if re.search(r"[A-Z]|\w\.\w", words) else ""


def included_files(prose: str, page: Path, repository: Path) -> Iterator[Path]:
    targets = ["".join(groups) for groups in INCLUDE.findall(prose)]
    targets += [target for name, target in PARTIAL.findall(prose) if re.search(rf"<{name}\b", prose)]
    folders = [folder for folder in page.parents if folder.is_relative_to(repository)]
    for target in targets:
        candidates = (folder / re.sub(r"^(@site|@)?/", "", target) for folder in folders)
        if found := next((path for path in candidates if path.is_file()), None):
            yield found


def read_tag(tag: re.Match[str], content: Content) -> str:
    """Adds what the attributes of an element, a shortcode or a Liquid tag show to `content`."""
    name, attributes = tag[1] or tag[3], tag[2] or tag[4] or ""
    is_html = bool(tag[1]) and name.islower()
    for key, double_quoted, single_quoted, expression in ATTRIBUTE.findall(attributes):
        strings = ["".join(groups) for groups in STRING.findall(TAG.sub(" ", expression))]
        is_style = SETTING_KEY.search(key) or key == "type" and "Field" not in name or name == "Icon"
        for value in strings or [double_quoted or single_quoted]:
            if ADDRESS_KEY.search(key) and not key.startswith(":"):
                content.addresses.append(value)
            elif key in ("alt", "title") if is_html else not is_style and value not in ("true", "false"):
                content.texts.append(html.unescape(value))
    return " "


class HtmlReader(HTMLParser):
    """Collects the content of a built page's title and article."""

    def __init__(self, page: str) -> None:
        super().__init__()
        self.content = Content()
        self.markdown_address: str | None = None
        self.open_elements = 0
        self.attribute_texts: list[str] = []
        self.feed(page)
        self.content.texts = ["".join(self.content.texts), *self.attribute_texts]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values = {key: value or "" for key, value in attrs}
        if tag == "link" and values.get("type") == "text/markdown":
            self.markdown_address = values["href"]
        self.open_elements += tag in ("article", "h1")
        if self.open_elements and values.get("class") != "anchor":
            self.attribute_texts += [values[key] for key in ("alt", "title") if key in values]
            self.content.addresses += [values[key] for key in ("href", "src", "cite") if key in values]

    def handle_endtag(self, tag: str) -> None:
        self.open_elements -= tag in ("article", "h1")

    def handle_data(self, data: str) -> None:
        if self.open_elements:
            self.content.texts.append(data)
