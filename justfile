# `just --list` shows these. Recipes install the tools that they need, under target/ and dev/node_modules/.

set shell := ["bash", "-euo", "pipefail", "-c"]

tools := justfile_directory() / "target/tools"
python := tools / "bin/python"
node_bin := "dev/node_modules/.bin"
prettier_files := "'{crates/*/src,dev,docs,examples,themes}/**/*.{css,js}' '!themes/minified/**'"

# Serve the example wiki, with live reload
serve:
    cargo run -- serve --watch --root examples/handbook

# The Rust tests; they need only Rust, a C compiler and git
test:
    cargo test --workspace

# Format the Rust, CSS, JavaScript and Python, and minify the themes again
format: _node _python
    cargo fmt --all
    {{ node_bin }}/prettier --log-level warn --write {{ prettier_files }}
    node dev/scripts/minify.js
    cd dev && {{ python }} -m ruff format .

# Formatting, clippy and rustdoc
lint:
    cargo fmt --all --check
    cargo clippy --workspace --all-targets --locked -- -D warnings
    RUSTDOCFLAGS="-D warnings" cargo doc --workspace --no-deps --document-private-items --locked

# Formatting, linters and type checkers for the CSS, JavaScript, Python and shell
lint-scripts: _node _python
    {{ tools }}/bin/shellcheck .ci/run dev/scripts/*.sh
    {{ node_bin }}/prettier --check {{ prettier_files }}
    node dev/scripts/minify.js --check
    {{ node_bin }}/eslint --config dev/eslint.config.js .
    {{ node_bin }}/tsc --project dev
    cd dev && {{ python }} -m ruff check .
    cd dev && {{ python }} -m ruff format --check .
    cd dev && {{ python }} -m mypy --strict bench scripts

# The dependencies' licences and sources
lint-dependencies: (_cargo-deny "bans licenses sources")

# Known vulnerabilities in the dependencies; this downloads RustSec's database from GitHub
audit: (_cargo-deny "advisories")

# Both themes, search, filters, live reload and editing in Chromium, and behind nginx
test-browser: _binary _node _chromium (_debian "nginx" "nginx-light")
    node --test --test-concurrency=1 dev/tests/browser/*.test.js

# Other programs read what talkwiki writes: lychee, feedparser, and the MCP and OpenAI clients
test-interop: _binary _python (_debian "jq" "jq")
    {{ python }} -m unittest discover --start-directory dev/tests/interop --verbose

# The same requests to Cloudflare's own server and to `talkwiki serve`
test-hosting: _binary _node _chromium
    node --test dev/tests/hosting/*.test.js

# Install from git and from `cargo package`, and run each outside the checkout
test-install:
    dev/scripts/test-install.sh

# A self-contained binary in target/packages, as a tarball and a wheel; on Linux, both are then tested
package profile="release": _python
    PATH="{{ tools }}/bin:$PATH" dev/scripts/package.sh {{ profile }}
    [ "$(uname)" != Linux ] || dev/scripts/test-package.sh

# Build the manual with talkwiki, into target/manual
manual: _binary
    target/debug/talkwiki build --strict --root docs --out target/manual

# Take the pictures in docs/pictures/ again
pictures: _binary _node _chromium
    node dev/scripts/pictures.js

# Time the release binary, or the one that $TALKWIKI names; `just bench --help` lists the parts
bench *parts: _python _node
    [ -n "${TALKWIKI:-}" ] || cargo build --release --locked
    {{ python }} -m pip install --quiet --disable-pip-version-check --requirement dev/bench/requirements.txt
    PATH="{{ tools }}/bin:$PATH" {{ python }} dev/bench/run.py {{ parts }}

# Build wikis with two binaries or revisions (`.` is the working tree), and list what differs
compare before after +wikis:
    dev/scripts/compare.sh {{ quote(before) }} {{ quote(after) }} {{ wikis }}

# List the words and addresses that a build of other tools' docs loses; `just losses --help` says more
losses repository binary="target/debug/talkwiki" *options:
    python3 -B dev/scripts/find_losses.py {{ quote(repository) }} {{ quote(binary) }} {{ options }}

# Fuzz one of the targets in dev/fuzz/targets.rs; an input that fails is left in target/fuzz
fuzz target seconds="180":
    dev/scripts/fuzz.sh {{ target }} {{ seconds }}

_binary:
    cargo build --locked

_node:
    cd dev; [ node_modules/.package-lock.json -nt package-lock.json ] || npm ci --no-audit --no-fund

_python:
    [ -x {{ python }} ] || python3 -m venv {{ tools }}
    {{ python }} -m pip install --quiet --disable-pip-version-check --requirement dev/requirements.txt

# cargo-deny takes minutes to compile, so this uses the one on the PATH, or else conda-forge's.
_cargo-deny checks:
    #!/usr/bin/env bash
    set -euo pipefail
    PATH="$PATH:$PWD/target/cargo-deny/bin"
    if command -v cargo-deny >/dev/null; then
      :
    elif command -v micromamba >/dev/null; then
      micromamba create --quiet --yes --prefix "$PWD/target/cargo-deny" --channel conda-forge cargo-deny=0.19.0
    else
      cargo install --quiet --locked --root target/cargo-deny cargo-deny@0.19.0
    fi
    cargo-deny --locked check --config dev/deny.toml {{ checks }}

_chromium:
    [ -n "${CHROMIUM:-}" ] || command -v chromium-browser google-chrome >/dev/null || {{ quote(just_executable()) }} _debian chromium chromium

_debian program package:
    #!/usr/bin/env bash
    set -euo pipefail
    PATH="$PATH:/usr/sbin" command -v {{ program }} >/dev/null && exit
    sudo=$([ "$(id -u)" = 0 ] || echo sudo)
    $sudo apt-get update -qq
    $sudo apt-get install -y -qq {{ package }}
