"""Search by meaning with the real model, which the first run downloads from the Hugging Face hub."""

import json
import os
import tempfile
import unittest
from pathlib import Path
from unittest import mock

from support import REPOSITORY, talkwiki

# An unoptimised binary takes a second or two for each passage, so there are few.
PAGES = {
    "backups.md": "Nightly snapshots of the database are kept for ninety days.",
    "safety.md": "Go in twos, and wear a lifejacket.",
    "lunch.md": "The canteen serves soup at noon.",
}


class RealModel(unittest.TestCase):
    def test_a_page_is_found_by_words_that_it_lacks(self):
        root = Path(self.enterContext(tempfile.TemporaryDirectory()))
        caches = {"HF_HOME": str(REPOSITORY / "target/huggingface"), "XDG_CACHE_HOME": str(root / "cache")}
        self.enterContext(mock.patch.dict(os.environ, caches))
        (root / "pages").mkdir()
        for name, text in PAGES.items():
            (root / "pages" / name).write_text(text)

        def pages(*arguments):
            return [hit["page"] for hit in json.loads(talkwiki(root, "search", "--json", *arguments))]

        for query, page in [("how long do we retain SQL dumps", "backups"), ("cafeteria food", "lunch")]:
            self.assertEqual(pages(query), [])
            self.assertEqual(pages("--meaning", query)[:1], [page])
        self.assertEqual(pages("--meaning", "zxqvw"), [])
