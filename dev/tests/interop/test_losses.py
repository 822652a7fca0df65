"""The check that nothing goes missing without a word, and that it can fail."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from support import BINARY, REPOSITORY

PAGE = """\
import Gloves from './_gloves.mdx'

# Digging

<Warning title="Sharp blade">Mind your toes.</Warning>

<Card title="Seeds" href="https://example.org/seeds" />

<ParamField query="bucket" type="integer">See [the rakes](rakes.md), and your toes.</ParamField>

<Gloves />
"""

# Runs talkwiki, and then damages what it built.
DAMAGING_BINARY = """\
#!{python}
import pathlib, subprocess, sys
subprocess.run([{binary!r}, *sys.argv[1:]])
if sys.argv[1] == "build":
    page = pathlib.Path(sys.argv[-1], "a.html")
    page.write_text(page.read_text().replace({old!r}, {new!r}))
"""


class Losses(unittest.TestCase):
    def check(self, old="", new="", page=PAGE):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        files = {
            "wiki/docusaurus.config.js": "module.exports = {}",
            "wiki/docs/a.mdx": page,
            "wiki/docs/rakes.md": "Hang them up.",
            "wiki/docs/_gloves.mdx": "Wear thick gloves.",
            "binary": DAMAGING_BINARY.format(python=sys.executable, binary=BINARY, old=old, new=new),
        }
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text)
        (folder / "binary").chmod(0o755)
        command = [sys.executable, "-B", REPOSITORY / "dev/scripts/find_losses.py", "wiki", "binary"]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        return run.returncode, run.stdout + run.stderr

    def test_a_whole_page_passes(self):
        status, said = self.check()
        self.assertEqual(status, 0, said)
        self.assertIn("2 pages: 0 lose", said)

    def test_each_kind_of_loss_fails(self):
        for old, new, named in [
            ("Sharp blade", "", "a.mdx: sharp blade"),
            ("Mind your toes", "Mind your", "a.mdx: toes"),
            ("bucket", "", "a.mdx: bucket"),
            ("thick", "", "a.mdx: thick"),
            (' href="https://example.org/seeds"', "", "a.mdx: https://example.org/seeds"),
            (' href="/rakes"', "", "a.mdx: rakes.md"),
            ("text/markdown", "", "a.mdx: no page"),
        ]:
            with self.subTest(old):
                status, said = self.check(old, new)
                self.assertEqual(status, 1, said)
                self.assertIn(named, said)

    def test_a_loss_passes_if_a_diagnostic_names_the_file(self):
        status, said = self.check("bucket", "", PAGE + "\n<Counter />\n")
        self.assertEqual(status, 0, said)
        self.assertIn("1 lose 1 words", said)
