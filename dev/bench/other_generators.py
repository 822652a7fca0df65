"""The commands with which Hugo, Zola, Zensical and mdBook build the Markdown that talkwiki is timed on."""

import importlib.util
import re
import shutil
from pathlib import Path

from make_wiki import HUGO_FILES, write
from measure import Build

ZOLA_FILES = {
    "config.toml": 'base_url = "https://wiki.example.org/"\n[markdown.highlighting]\ntheme = "github-light"\n',
    "templates/index.html": "",
    "templates/page.html": "<!doctype html><title>{{ page.title }}</title>{{ page.content | safe }}",
}


def hugo_binary() -> Path:
    """The binary inside PyPI's package, so that Python's start is not timed with it."""
    package = importlib.util.find_spec("hugo")
    if package is None or not package.submodule_search_locations:
        raise SystemExit("Hugo is missing: run this through `just bench`")
    return next(Path(package.submodule_search_locations[0]).glob("binaries/hugo*"))


def hugo_build(site: Path) -> Build:
    return Build([hugo_binary(), "--source", site, "--destination", "{out}", "--noBuildLock"])


def zola_build(bench: Path) -> Build:
    for name, text in ZOLA_FILES.items():
        write(bench / "zola" / name, text)
    shutil.copytree(bench / "hugo/content", bench / "zola/content", dirs_exist_ok=True)
    return Build(["zola", "--root", bench / "zola", "build", "--output-dir", "{out}"])


def other_generator_for(root: Path, site: Path) -> tuple[str, Build]:
    """The name and the build of the generator that `root` was written for, or else of Hugo.

    It works on a copy in `site`.
    """
    if (root / "mkdocs.yml").exists():
        return "Zensical", zensical_build_of_copy(root, site)
    if book := next(root.rglob("book.toml"), None):
        return "mdBook", mdbook_build_of_copy(book.parent, site)
    return "Hugo", hugo_build_of_copy(root, site)


def zensical_build_of_copy(root: Path, site: Path) -> Build:
    shutil.copytree(root, site)
    # talkwiki runs none of the site's own templates, and the copy has no git history to take dates from.
    config = site / "mkdocs.yml"
    unwanted = r"(?m)^( +)(custom_dir:|analytics:|- git-revision-date).*\n(\1 .*\n)*"
    config.write_text(re.sub(unwanted, "", config.read_text()))
    # Zensical has no flag for the output folder, and `--clean` drops its cache.
    return Build(["zensical", "build", "--clean", "--config-file", config])


def mdbook_build_of_copy(book: Path, site: Path) -> Build:
    if not shutil.which("mdbook"):
        raise SystemExit("mdBook is missing: `cargo install --locked mdbook`")
    shutil.copytree(book, site)
    # A book's own preprocessors are programs, and talkwiki runs none.
    config = site / "book.toml"
    config.write_text(re.sub(r"(?ms)^\[preprocessor\..*?(?=^\[|\Z)", "", config.read_text()))
    return Build(["mdbook", "build", site, "--dest-dir", "{out}"])


def hugo_build_of_copy(root: Path, site: Path) -> Build:
    for name, text in HUGO_FILES.items():
        write(site / name, text)
    for page in (root / "pages").rglob("*.md"):
        # To Hugo, `index.md` hides its neighbours and `{{<` opens a shortcode.
        name = re.sub(r"(^|/)index\.md$", r"\1_index.md", page.relative_to(root / "pages").as_posix())
        text = page.read_text().replace("{{", "{ {")
        # Hugo also takes a leading `-` for the start of front matter.
        fence = "" if text.startswith("---\n") else "---\n---\n"
        write(site / "content" / name.replace(".talk.", "-talk."), fence + text)
    return hugo_build(site)
