#!/usr/bin/env bash
# Fuzzes the target $1 of dev/fuzz/targets.rs for $2 seconds. Needs a C++ compiler, and no nightly Rust.
set -euo pipefail
cd "$(dirname "$0")/../.."

host=$(rustc -vV | sed -n 's/^host: //p')
# These flags give libFuzzer the coverage that guides it.
flags="-Cpasses=sancov-module -Cdebug-assertions --cfg fuzzing"
for option in level=4 inline-8bit-counters pc-table; do
  flags+=" -Cllvm-args=-sanitizer-coverage-$option"
done
# With --target, the flags do not apply to build scripts.
RUSTFLAGS=$flags cargo build --locked --package talkwiki-fuzz --features libfuzzer-sys --example fuzz \
  --config profile.dev.opt-level=2 --target "$host" --target-dir target/fuzz

corpus=target/fuzz/corpus/$1
# Short inputs run many times faster, but an export must be whole to be read at all.
length=$([ "$1" = transcripts ] && echo 6000 || echo 400)
mkdir -p "$corpus"
case $1 in
  transcripts) cp crates/transcripts/tests/transcripts/fixtures/* crates/cli/tests/cli/fixtures/* "$corpus" ;;
  merge)
    printf '## A\n\nx\n— *a · 2026-01-01*\n@@\n> y\n> — *b · 2026-01-02*\n\nCloses: #1\n@@\n## B\n\nz\n— *c · 2026-01-03*\n' > "$corpus/both-append"
    ;;
  *) find examples/handbook/pages docs -name '*.md' -exec cp {} "$corpus" \; ;;
esac
FUZZ_TARGET=$1 "target/fuzz/$host/debug/examples/fuzz" "$corpus" -dict=dev/fuzz/words.dict -max_len="$length" \
  -max_total_time="$2" -timeout=10 -artifact_prefix="target/fuzz/$1-" "${@:3}"
