#!/usr/bin/env bash
# Runs init, build, serve and serve --edit with the binary at $1, far from the checkout and with no cargo in reach.
set -euo pipefail

binary=$1
scratch=$(mktemp -d)
trap 'kill "${server:-}" 2>/dev/null || true; rm -rf "$scratch"' EXIT
cd "$scratch"
bare=(env -i TALKWIKI_AUTHOR=ann "PATH=$(dirname "$binary")")

"${bare[@]}" talkwiki init wiki >/dev/null
cd wiki
for theme in plain default; do
  "${bare[@]}" talkwiki build --strict --theme "$theme"
  grep -q 'data-status="closed"' dist/index.talk.html
done
grep -q 'class="hl-' dist/writing-pages.html

mkfifo ../output
# Serves with the given options, and runs the Python on stdin with `url` and `opener` set.
with_server() {
  "${bare[@]}" talkwiki serve --host localhost --port 0 "$@" > ../output &
  server=$!
  exec 3< ../output
  read -r _ url _ <&3
  python3 -c "import sys, urllib.request
url, opener = sys.argv[1], urllib.request.build_opener(urllib.request.ProxyHandler({}))
$(cat)" "$url"
  kill "$server"
  wait "$server" || true
}

with_server <<'PYTHON'
assert opener.open(url + "index.talk").read() == open("dist/index.talk.html", "rb").read()
PYTHON
with_server --edit <<'PYTHON'
assert b"Sent from a form" in opener.open(url + "_talkwiki/post", b"page=index&subject=Hello&text=Sent+from+a+form").read()
assert "Sent from a form" in open("pages/index.talk.md", encoding="utf-8").read()
PYTHON
echo "$binary works"
