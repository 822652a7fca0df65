#!/usr/bin/env bash
# Runs init, build, serve and serve --edit with the binary at $1,
# outside the checkout and with nothing else on the PATH.
set -euo pipefail

binary=$1
scratch=$(mktemp -d)
trap 'kill "${server:-}" 2>/dev/null || true; rm -rf "$scratch"' EXIT
cd "$scratch"
clean_env=(env -i TALKWIKI_AUTHOR=ann "PATH=$(dirname "$binary")")

"${clean_env[@]}" talkwiki init wiki >/dev/null
cd wiki
for theme in plain default; do
  "${clean_env[@]}" talkwiki build --strict --theme "$theme"
  grep -q 'data-status="closed"' dist/index.talk.html
done
grep -q 'class="hl-' dist/writing-pages.html

mkfifo ../output
# Serves with the given options, and runs the Python on stdin with `url` and `opener` set.
with_server() {
  "${clean_env[@]}" talkwiki serve --host localhost --port 0 "$@" > ../output &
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
