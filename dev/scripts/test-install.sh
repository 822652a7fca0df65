#!/usr/bin/env bash
# Installs the last commit with `cargo install --git`, and the working tree from what `cargo package`
# makes of it. Each binary then gets the smoke test.
set -euo pipefail
cd "$(dirname "$0")/../.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# A package lacks the workspace's profiles. With them and its target folder, nothing compiles twice.
sed -n '/^\[profile/,$p' Cargo.toml > "$scratch/profiles.toml"
install=(cargo install --quiet --debug --target-dir "$PWD/target" --config "$scratch/profiles.toml")
# Cargo would take what an earlier run compiled from another checkout for up to date.
cargo clean --quiet --package=talkwiki{,-parser,-render,-themes,-transcripts}

"${install[@]}" --locked --git "file://$PWD" --root "$scratch/from-git"
dev/scripts/smoke-test.sh "$scratch/from-git/bin/talkwiki"

cargo package --quiet --workspace --exclude talkwiki-fuzz --no-verify --allow-dirty --target-dir "$scratch"
mkdir "$scratch/crates"
for package in "$scratch"/package/*.crate; do
  name=$(basename "$package" | sed 's/-[0-9].*//')
  mkdir "$scratch/crates/$name"
  tar -xzf "$package" -C "$scratch/crates/$name" --strip-components 1
  # crates.io does not have our libraries, so the unpacked packages are patched in.
  [ "$name" = talkwiki ] || install+=(--config "patch.crates-io.$name.path='$scratch/crates/$name'")
done
# Record those patches in the packaged lock file, which keeps the other versions as they were tested.
(cd "$scratch/crates/talkwiki" && cargo metadata --quiet --format-version 1 "${install[@]:6}" >/dev/null)
"${install[@]}" --locked --path "$scratch/crates/talkwiki" --root "$scratch/from-packages"
dev/scripts/smoke-test.sh "$scratch/from-packages/bin/talkwiki"
