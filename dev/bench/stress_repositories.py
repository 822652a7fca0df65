"""Generates other tools' repositories whose configs or pages would cost too much to read in full."""

import json
from collections.abc import Callable

from stress_inputs import Files

PAGE = {"docs/a.md": "# A\n"}


def vitepress(script: str) -> Files:
    return PAGE | {"docs/.vitepress/config.js": script}


def doubling_names() -> Files:
    """A sidebar in which each of 40 lists holds the one before it twice."""
    lists = "".join(f"const s{n} = [...s{n - 1}, ...s{n - 1}]\n" for n in range(1, 41))
    return vitepress(
        f"const s0 = [{{text: 'A', link: '/a'}}]\n{lists}export default {{themeConfig: {{sidebar: s40}}}}"
    )


def doubling_references() -> Files:
    """Mintlify's navigation, in which each of 40 files refers to the next twice."""
    files = {f"n{n}.json": json.dumps({"pages": [{"$ref": f"./n{n + 1}.json"}] * 2}) for n in range(40)}
    config = json.dumps({"name": "A", "theme": "mint", "navigation": {"$ref": "./n0.json"}})
    return files | {"n40.json": '{"pages": ["a"]}', "docs.json": config, "a.mdx": "# A\n"}


def docusaurus(files: Files) -> Files:
    return files | {"docusaurus.config.js": "export default {title: 'A'}"}


def doubling_imports() -> Files:
    """Eight partials, each of which shows the next 30 times."""
    files = {f"docs/_p{n}.mdx": f"import P from './_p{n + 1}.mdx'\n\n" + "<P />\n\n" * 30 for n in range(7)}
    page = "import P from './_p0.mdx'\n\n<P />\n"
    return docusaurus(files | {"docs/_p7.mdx": "word " * 2000, "docs/a.mdx": page})


# The files of each are by their paths from the top of the repository.
REPOSITORIES: dict[str, Callable[[], Files]] = {
    "120,000 files to look through": lambda: PAGE | {f"src/{n // 1000}/{n}.c": "" for n in range(120_000)},
    "A script 100,000 deep": lambda: vitepress("export default " + "{a: " * 100_000),
    "A script of 100 MiB": lambda: vitepress("export default {a: [" + "1, " * (35 << 20) + "]}"),
    "Sidebars, 2 to the 40th": doubling_names,
    "References, 2 to the 40th": doubling_references,
    "A config that inherits itself": lambda: PAGE | {"mkdocs.yml": "INHERIT: mkdocs.yml\nsite_name: A\n"},
    "Imports, 30 to the 7th": doubling_imports,
    "Components 100,000 deep": lambda: docusaurus({"docs/a.mdx": "<Tabs>\n" * 100_000}),
    "100,000 tags that never end": lambda: docusaurus({"docs/a.mdx": "<Card a={\n" * 100_000}),
}
