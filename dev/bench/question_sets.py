"""Lays out public retrieval test sets as wikis, each with its questions.

The sets are cloned from GitHub at fixed commits, into target/bench. Their own authors wrote the
questions and labelled the answers.
"""

import csv
import io
import json
import re
import subprocess
import tarfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from measure import REPOSITORY

CLONES = REPOSITORY / "target/bench/clones"


@dataclass
class Question:
    query: str
    # The slugs of the pages that answer it. Any one of them is right.
    pages: list[str]


@dataclass
class QuestionSet:
    # The text of each file under `pages/`.
    files: dict[str, str]
    questions: list[Question]
    lang: str = "en"

    def write(self, root: Path) -> None:
        for name, text in self.files.items():
            file = root / "pages" / name
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(text, encoding="utf-8")
        (root / "talkwiki.toml").write_text(f'lang = "{self.lang}"\n')


def files_at(repository: str, commit: str, *paths: str) -> dict[str, str]:
    """The text of each file at or under `paths` in a GitHub repository."""
    clone = CLONES / repository
    if not clone.exists():
        url = f"https://github.com/{repository}"
        subprocess.run(["git", "clone", "--quiet", "--bare", url, clone], check=True)
    archive = subprocess.run(["git", "-C", clone, "archive", commit, *paths], capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        contents = ((member.name, tar.extractfile(member)) for member in tar)
        return {name: file.read().decode("utf-8-sig", "replace") for name, file in contents if file}


def aws() -> QuestionSet:
    """Questions about Amazon's manuals, from Gholami and Noori."""
    read = partial(files_at, "siagholami/aws-documentation", "2d06ee9011f3192b2ff38c09f04e01f1ea9e0191")
    rows = csv.DictReader(io.StringIO(read("QA_true.csv")["QA_true.csv"]))
    answers = [(row["Question"].strip(), row["Document_True"].strip()) for row in rows]
    manuals = sorted({"documents/" + page.split("/")[0] for _, page in answers})
    files = {
        name.removeprefix("documents/").replace("/doc_source", ""): text
        for name, text in read(*manuals).items()
        if name.endswith(".md")
    }
    return QuestionSet(
        files, [Question(query, [page.removesuffix(".md").lower()]) for query, page in answers]
    )


def xquad(lang: str) -> QuestionSet:
    """DeepMind's XQuAD: paragraphs of Wikipedia, here as pages without titles, and questions on each."""
    name = f"xquad.{lang}.json"
    text = files_at("google-deepmind/xquad", "7d30520c717524000f0d9d2f9c10a069acd9d285", name)[name]
    paragraphs = [paragraph for article in json.loads(text)["data"] for paragraph in article["paragraphs"]]
    # The languages are translations of each other. English was used for tuning, so the others
    # take a different question of each paragraph.
    position = 0 if lang == "en" else -1
    return QuestionSet(
        {f"p{number}.md": paragraph["context"] for number, paragraph in enumerate(paragraphs)},
        [
            Question(paragraph["qas"][position]["question"], [f"p{number}"])
            for number, paragraph in enumerate(paragraphs)
        ],
        lang,
    )


def smart_records(text: str) -> list[dict[str, str]]:
    """Reads the SMART format, where `.I` starts a record, `.T` its title and `.W` its text."""
    records = []
    for record in re.split(r"^\.I .*\n", text.replace("\r", ""), flags=re.MULTILINE)[1:]:
        parts = re.split(r"^\.([A-Z]) *\n", record, flags=re.MULTILINE)
        records.append(
            {key: " ".join(value.split()) for key, value in zip(parts[1::2], parts[2::2], strict=True)}
        )
    return records


def abstracts(documents: str, queries: str, relevant: list[list[str]]) -> QuestionSet:
    """A set in the SMART format. Each row of `relevant` starts with a query's and a document's number."""
    files = {
        f"p{number}.md": f"# {record.get('T', '')}\n\n{record.get('W', '')}\n"
        for number, record in enumerate(smart_records(documents), 1)
    }
    questions = [
        Question(record["W"].replace('"', ""), [f"p{row[1]}" for row in relevant if row[0] == str(number)])
        for number, record in enumerate(smart_records(queries), 1)
    ]
    return QuestionSet(files, [question for question in questions if question.pages])


def cranfield() -> QuestionSet:
    """Cleverdon's Cranfield collection: abstracts on aeronautics, and researchers' questions."""
    files = files_at(
        "ShaunJose/CranfieldQueryParser", "0d25a886ca5d9db369b934c9e50f66f3f00cd902", "data/cran"
    )
    rows = [line.split() for line in files["data/cran/cranqrel"].splitlines()]
    relevant = [row for row in rows if row[2] in ("1", "2", "3", "4")]
    return abstracts(files["data/cran/cran.all.1400"], files["data/cran/cran.qry"], relevant)


def cisi() -> QuestionSet:
    """The CISI collection: abstracts on library science, and questions of up to a paragraph."""
    names = ["CISI.ALL", "CISI.QRY", "CISI.REL"]
    files = files_at("Bilail/NLP-Search-Engine", "8a13f87368e331def32a0aad2fb13737d34064e0", *names)
    relevant = [line.split() for line in files["CISI.REL"].splitlines()]
    return abstracts(files["CISI.ALL"], files["CISI.QRY"], relevant)


PUBLIC_SETS: dict[str, Callable[[], QuestionSet]] = {
    "aws": aws,
    "cranfield": cranfield,
    "cisi": cisi,
    **{f"xquad-{lang}": partial(xquad, lang) for lang in ["en", "de", "es", "ru", "tr", "zh"]},
}
