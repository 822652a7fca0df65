# `just --list` shows these. Recipes install the tools that they need under target/.

set shell := ["bash", "-euo", "pipefail", "-c"]

tools := justfile_directory() / "target/tools"
python := tools / "bin/python"

# Serve the example wiki, with live reload
serve:
    cargo run -- serve --watch --root examples/handbook

# The Rust tests; they need only Rust, a C compiler and git
test:
    cargo test --workspace

# Formatting, clippy and rustdoc
lint:
    cargo fmt --all --check
    cargo clippy --workspace --all-targets --locked -- -D warnings
    RUSTDOCFLAGS="-D warnings" cargo doc --workspace --no-deps --document-private-items --locked

# Linters and type checkers for the JavaScript and Python
lint-scripts: _node _python
    {{ tools }}/bin/shellcheck .ci/run scripts/*.sh
    npx eslint .
    npx tsc
    {{ python }} -m ruff check .
    {{ python }} -m ruff format --check .
    {{ python }} -m mypy --strict bench scripts

# Both themes, search, filters, live reload and editing in Chromium, and behind nginx
test-browser: _binary _node _chromium (_debian "nginx" "nginx-light")
    node --test --test-concurrency=1 tests/browser/*.test.js

# Other programs read what talkwiki writes: lychee, feedparser and the MCP client
test-interop: _binary _python (_debian "jq" "jq")
    {{ python }} -m unittest discover --start-directory tests/interop --verbose

# The same requests to Cloudflare's own server and to `talkwiki serve`
test-hosting: _binary _node _chromium
    node --test tests/hosting/*.test.js

# Install from git and from `cargo package`, and run each far from the checkout
test-install:
    scripts/test-install.sh

# A self-contained binary in target/packages, as a tarball and a wheel; on Linux, both are then tried
package profile="dist": _python
    PATH="{{ tools }}/bin:$PATH" scripts/package.sh {{ profile }}
    [ "$(uname)" != Linux ] || scripts/test-package.sh

# Build the manual with talkwiki, into target/manual
manual: _binary
    rm -rf target/manual-wiki && mkdir -p target/manual-wiki
    ln -s ../../docs target/manual-wiki/pages
    printf 'title = "talkwiki"\nchecks.shallow-clone = "off"\n' > target/manual-wiki/talkwiki.toml
    target/debug/talkwiki build --strict --root target/manual-wiki --out target/manual

# Time the packaged binary, or the one that $TALKWIKI names; `just bench --help` lists the parts
bench *parts: _python _node
    [ -n "${TALKWIKI:-}" ] || { {{ quote(just_executable()) }} package && mkdir -p target/bench && tar -xzf target/packages/*.tar.gz -C target/bench; }
    {{ python }} -m pip install --quiet --disable-pip-version-check --requirement bench/requirements.txt
    PATH="{{ tools }}/bin:$PATH" {{ python }} bench/run.py {{ parts }}

# Build wikis with two binaries or revisions (`.` is the working tree), and list what differs
compare before after +wikis:
    scripts/compare.sh {{ quote(before) }} {{ quote(after) }} {{ wikis }}

# Fuzz one of the targets in fuzz/targets.rs; an input that fails is left in target/fuzz
fuzz target seconds="180":
    scripts/fuzz.sh {{ target }} {{ seconds }}

_binary:
    cargo build --locked

_node:
    [ node_modules/.package-lock.json -nt package-lock.json ] || npm ci --no-audit --no-fund

_python:
    [ -x {{ python }} ] || python3 -m venv {{ tools }}
    {{ python }} -m pip install --quiet --disable-pip-version-check --requirement tests/requirements.txt

_chromium:
    [ -n "${CHROMIUM:-}" ] || command -v chromium-browser google-chrome >/dev/null || {{ quote(just_executable()) }} _debian chromium chromium

_debian program package:
    #!/usr/bin/env bash
    set -euo pipefail
    PATH="$PATH:/usr/sbin" command -v {{ program }} >/dev/null && exit
    sudo=$([ "$(id -u)" = 0 ] || echo sudo)
    $sudo apt-get update -qq
    $sudo apt-get install -y -qq {{ package }}
