#!/usr/bin/env python3
"""Write a seeded synthetic wiki, and the same content as a Hugo site, for side-by-side timing.

    make_wiki.py OUT ARTICLES [--seed N] [--no-code]

OUT/wiki/pages holds the articles, about 5 KB each, in sections of 200; every second one has a
talk page. OUT/hugo holds the same Markdown with a small layout. Every code block is different,
so remembering highlighted blocks within one build gains nothing.
"""

import argparse
import itertools
import random
from pathlib import Path

SECTION_SIZE = 200
AUTHORS = ["claude-opus-4-7", "codex-gpt-5", "ada@example.org", "lin", "gemini-3-pro"]
PREFIXES = ["QUESTION", "PROPOSAL", "BUG", "TODO", "DECIDED", "RFC", "REFACTOR"]
TRAILERS = ["", "", "Closes: #{n}", "Decided-by: lin", "Blocked-on: #{n}", "Acked-by: lin\nFixes: #{n}"]
SNIPPETS = {
    "rust": "fn {a}({b}: &str) -> Result<usize, Error> {{\n    // {c} {a}\n    let {c} = {b}.len() + {n};\n    Ok({c})\n}}\n",
    "python": 'def {a}({b}, limit={n}):\n    """{c} {a}."""\n    for {c} in {b}:\n        print(f"{{{c}}}")\n    return None\n',
    "bash": '# {c} {a}\nfor {a} in "$HOME"/{b}/*; do\n  echo "${a}" | grep -c {c}\ndone\nexit {n}\n',
    "json": '{{\n  "{a}": {n},\n  "{b}": ["{c}", true, null],\n  "{c}": {{"id": "{a}"}}\n}}\n',
    "js": "export async function {a}({b}) {{\n  // {c}\n  const {c} = await fetch(`/{a}/${{{b}}}`);\n  return {c}.status === {n};\n}}\n",
}
HUGO_FILES = {
    "hugo.toml": 'baseURL = "https://wiki.example.org/"\ntitle = "Bench"\nuglyURLs = true\n'
    '[taxonomies]\ntag = "tags"\n[markup.highlight]\nnoClasses = false\n[services.rss]\nlimit = 50\n',
    "layouts/baseof.html": '<!doctype html><html lang="en"><head><meta charset="utf-8"><title>{{ .Title }}</title>'
    '<meta name="description" content="{{ .Params.summary }}"></head><body><h1>{{ .Title }}</h1>'
    '{{ block "main" . }}{{ end }}</body></html>\n',
    "layouts/single.html": '{{ define "main" }}{{ .TableOfContents }}{{ .Content }}'
    '{{ range .GetTerms "tags" }}<a href="{{ .RelPermalink }}">{{ .Title }}</a>{{ end }}{{ end }}\n',
    "layouts/list.html": '{{ define "main" }}{{ range .Pages }}<a href="{{ .RelPermalink }}">{{ .Title }}</a>{{ end }}{{ end }}\n',
}


class Writer:
    """Writes articles and talk pages in made-up words.

    The word frequencies follow Zipf's law, as those of real text do.
    """

    def __init__(self, seed: int, articles: int, code: bool) -> None:
        self.rng = random.Random(seed)
        self.articles = articles
        self.code = code
        syllables = [c + v for c in "bdfgklmnprstvz" for v in "aeiou"]
        self.vocabulary = [
            "".join(self.rng.choices(syllables, k=self.rng.randint(1, 4))) for _ in range(30_000)
        ]
        self.weights = list(itertools.accumulate(1 / rank for rank in range(1, 30_001)))

    def words(self, count: int) -> list[str]:
        return self.rng.choices(self.vocabulary, cum_weights=self.weights, k=count)

    def title(self) -> str:
        return " ".join(self.words(4)).capitalize()

    def paragraph(self, length: int) -> str:
        words = self.words(length)
        target = int(self.articles * self.rng.random() ** 2)
        words[3] = f"**{words[3]}**"
        words[7] = f"`{words[7]}`"
        words[11] = f"[{words[11]}](../{slug(target)}.md)"
        return " ".join(words).capitalize() + ".\n"

    def code_block(self) -> str:
        language = self.rng.choice(list(SNIPPETS))
        parts = []
        for _ in range(2):
            a, b, c = self.rng.sample(self.vocabulary, 3)
            parts.append(SNIPPETS[language].format(a=a, b=b, c=c, n=self.rng.randint(1, 250)))
        return f"```{language}\n{''.join(parts)}```\n"

    def article(self) -> str:
        tags = ", ".join(f"tag-{n}" for n in self.rng.sample(range(100), 2))
        day = f"2026-{self.rng.randint(1, 12):02}-{self.rng.randint(1, 28):02}"
        blocks = [
            f"---\nschema: doc/v1\ntitle: {self.title()}\nsummary: {self.title()} {self.title()}\n"
            f"tags: [{tags}]\nlast_updated: {day}\n---\n"
        ]
        for _ in range(4):
            blocks += [f"## {self.title()}\n", self.paragraph(90), self.paragraph(60)]
        blocks.append("".join(f"- {self.title()}\n" for _ in range(5)))
        blocks.append("| a | b |\n|---|---|\n" + "".join(f"| {self.title()} | {n} |\n" for n in range(4)))
        if self.code:
            blocks.append(self.code_block())
        return "\n".join(blocks)

    def post(self, depth: int, minute: int) -> str:
        signature = f"— *{self.rng.choice(AUTHORS)} · 2026-04-{self.rng.randint(1, 28):02}T14:{minute:02}Z*\n"
        quote = ">" * depth + " " if depth else ""
        return quote + self.paragraph(35) + quote + signature

    def talk(self, article: str) -> str:
        blocks = [f"---\nschema: talk/v1\ntalk_for: {article}\ntitle: Talk {self.title()}\n---\n"]
        for _ in range(3):
            trailer = self.rng.choice(TRAILERS).format(n=self.rng.randint(1, 999))
            blocks += [f"## [{self.rng.choice(PREFIXES)}] {self.title()}\n", self.post(0, 1)]
            blocks += [trailer + "\n"] if trailer else []
            blocks.append(self.post(1, 2) + ">\n" + self.post(2, 3))
        return "\n".join(blocks)


def slug(index: int) -> str:
    return f"s{index // SECTION_SIZE:03}/page-{index:06}"


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("articles", type=int)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--no-code", action="store_true")
    args = parser.parse_args()
    writer = Writer(args.seed, args.articles, not args.no_code)
    for name, text in HUGO_FILES.items():
        write(args.out / "hugo" / name, text)
    for index in range(args.articles):
        files = {".md": writer.article()}
        if index % 2 == 0:
            files[".talk.md"] = writer.talk(slug(index))
        for suffix, text in files.items():
            write(args.out / "wiki/pages" / (slug(index) + suffix), text)
            write(args.out / "hugo/content" / (slug(index) + suffix.replace(".talk", "-talk")), text)


if __name__ == "__main__":
    main()
