#!/usr/bin/env bash
# Builds each wiki with two versions of talkwiki, and lists each output and message that differs.
# A version is a binary, a git revision, or `.` for the working tree.
set -euo pipefail

if [ $# -lt 3 ]; then
  echo "usage: $0 BEFORE AFTER WIKI..." >&2
  exit 2
fi
project=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Puts version $1 at $scratch/$2/talkwiki.
prepare() {
  local binary=$1 sources=$project target=$project/target
  mkdir "$scratch/$2"
  if [ ! -f "$binary" ]; then
    if [ "$1" != . ]; then
      sources=$scratch/$2/sources target=$target/compare
      mkdir "$sources"
      git -C "$project" archive "$1" | tar -xm -C "$sources"
    fi
    cargo build --quiet --locked --manifest-path "$sources/Cargo.toml" --target-dir "$target"
    binary=$target/debug/talkwiki
  fi
  cp "$binary" "$scratch/$2/talkwiki"
}
prepare "$1" before
prepare "$2" after

status=0
for wiki in "${@:3}"; do
  for side in before after; do
    result=$scratch/$side/result
    rm -rf "$result" && mkdir "$result"
    # Without a base URL there would be no feeds or sitemap to compare.
    "$scratch/$side/talkwiki" build --root "$wiki" --out "$result/site" --base-url https://example.org/ \
      > /dev/null 2> "$result/messages" || { cat "$result/messages" >&2; exit 2; }
  done
  if (cd "$scratch" && diff --recursive "${COMPARE_DIFF:---brief}" before/result after/result); then
    echo "$wiki: the same $(find "$result/site" -type f | wc -l) files"
  else
    status=1
  fi
done
exit $status
