"""Prints the licences of all that is compiled into talkwiki for one target."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

Package = dict[str, Any]

NOTICE_NAME = re.compile(r"(licen[cs]e|copying|copyright|notice|unlicense)([-._].*)?", re.IGNORECASE)
UNCOMPILED_FOLDERS = {"tests", "test", "benches", "examples", "sqlcipher"}
SEPARATOR = "=" * 80


def stdout_of(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def linked_packages(target: str) -> list[Package]:
    """The metadata of each crate from a registry that ends up in the binary for `target`."""
    tree = stdout_of(
        *("cargo", "tree", "--locked", "--package", "talkwiki", "--target", target),
        *("--edges", "normal,no-proc-macro", "--prefix", "none", "--format", "{p}"),
    )
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(
        stdout_of("cargo", "metadata", "--locked", "--format-version", "1", "--filter-platform", target)
    )
    return [
        package
        for package in metadata["packages"]
        if package["source"] and (package["name"], f"v{package['version']}") in linked
    ]


def notices(package: Package) -> dict[str, str]:
    """The text of each licence file in a crate, by a label that names the crate and the file.

    A crate that bundles a C library has that library's notice in a subfolder.
    """
    folder, name = Path(package["manifest_path"]).parent, f"{package['name']} {package['version']}"
    found = {
        f"{name} ({path.relative_to(folder).as_posix()})": path.read_text("utf-8", "replace").strip()
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and NOTICE_NAME.fullmatch(path.name)
        and path.suffix not in {".rs", ".c", ".h", ".py", ".spdx"}
        and not UNCOMPILED_FOLDERS.intersection(path.relative_to(folder).parts)
    }
    if not found and not package["license"]:
        sys.exit(f"{name} states no licence, so it cannot be shipped")
    authors = ", ".join(package["authors"]) or f"the authors of {package['name']}"
    return found or {name: f"Copyright {authors}. Licensed as {package['license']}: {package['repository']}"}


def main(target: str) -> None:
    labels_by_text: dict[str, list[str]] = defaultdict(list)
    for package in linked_packages(target):
        for label, text in notices(package).items():
            labels_by_text[text].append(label)
    labels_by_text["Copyright The Rust Project Developers. Licensed as MIT OR Apache-2.0."].append(
        "The Rust standard library"
    )
    if target.endswith("linux-gnu"):
        glibc = (
            "Copyright the Free Software Foundation, and licensed as LGPL-2.1-or-later:\n"
            "https://www.gnu.org/software/libc/ has its source and licence. It is linked statically;\n"
            "to link with another version, build talkwiki from its source."
        )
        labels_by_text[glibc].append("The GNU C Library")
    labels_by_text[stdout_of("cargo", "run", "--quiet", "--locked", "--example", "grammar-notices")].append(
        "Grammars for highlighting"
    )
    sections = [
        "\n".join([SEPARATOR, *names, SEPARATOR, "", text, ""]) for text, names in labels_by_text.items()
    ]
    sys.stdout.buffer.write("\n".join(["talkwiki includes the following works.\n", *sections]).encode())


if __name__ == "__main__":
    main(sys.argv[1])
