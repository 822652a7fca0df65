"""A built site, as a link checker and a feed reader see it."""

import json
import subprocess
import sys
import unittest
from pathlib import Path
from xml.etree import ElementTree

import feedparser
from support import handbook, talkwiki


def lychee(dist):
    # Without the suffix, lychee takes `/a` for the folder and `/a.talk` for a file.
    command = [Path(sys.executable).parent / "lychee", "--offline", "--include-fragments", "--format", "json"]
    command += ["--index-files", "index.html", "--root-dir", dist, f"{dist}/**/*.html"]
    return json.loads(subprocess.run(command, capture_output=True, text=True).stdout)


class Output(unittest.TestCase):
    def test_every_link_and_fragment_resolves(self):
        root = handbook(self)
        config = root / "talkwiki.toml"
        config.write_text("html_links = true\n" + config.read_text())
        for theme in ["default", "plain"]:
            talkwiki(root, "build", "--strict", "--theme", theme)
            report = lychee(root / "dist")
            self.assertEqual(report["error_map"], {})
            self.assertGreater(report["successful"], 500)
        (root / "dist/glossary.html").unlink()
        self.assertGreater(lychee(root / "dist")["errors"], 0)

    def test_feeds_and_sitemap_parse_with_awkward_text(self):
        root = handbook(self)
        post = "## <b>&amp;amp; ]]>\n\n<script>x</script> \x0b\n— *a<b>&c · 2026-12-01T10:00Z*\n"
        (root / "pages/glossary.talk.md").write_text(post)
        talkwiki(root, "build")
        changes, posts = (feedparser.parse(root / "dist" / name) for name in ["changes.xml", "posts.xml"])
        for feed in [changes, posts]:
            self.assertFalse(feed.bozo, feed.get("bozo_exception"))
            self.assertEqual(feed.version, "atom10")
            self.assertEqual(len({entry.id for entry in feed.entries}), len(feed.entries))
        self.assertEqual(changes.entries[0].link, "https://handbook.example.org/")
        self.assertEqual(posts.entries[0].author_detail.name, "a<b>&c")
        self.assertEqual(posts.entries[0].title, "<b>&amp; ]]> (Glossary)")
        self.assertEqual(posts.entries[0].summary_detail.type, "text/plain")
        self.assertEqual(len(ElementTree.parse(root / "dist/sitemap.xml").getroot()), 29)
