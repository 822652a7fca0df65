#!/usr/bin/env bash
# Runs init, build and serve with the binary at $1, far from the checkout and with no cargo in reach.
set -euo pipefail

binary=$1
scratch=$(mktemp -d)
trap 'kill "${server:-}" 2>/dev/null || true; rm -rf "$scratch"' EXIT
cd "$scratch"
bare=(env -i "PATH=$(dirname "$binary")")

"${bare[@]}" talkwiki init wiki >/dev/null
cd wiki
for theme in plain default; do
  "${bare[@]}" talkwiki build --strict --theme "$theme"
  grep -q 'data-status="closed"' dist/index.talk.html
done
grep -q 'class="hl-' dist/writing-pages.html

mkfifo ../output
"${bare[@]}" talkwiki serve --host localhost --port 0 > ../output &
server=$!
read -r _ url _ < ../output
python3 - "$url" <<'PYTHON'
import sys, urllib.request
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
assert opener.open(sys.argv[1] + "index.talk").read() == open("dist/index.talk.html", "rb").read()
PYTHON
echo "$binary works"
