#!/usr/bin/env bash
# Installs the last commit with `cargo install --git`, and the working tree from its packages.
set -euo pipefail
cd "$(dirname "$0")/../.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# With the workspace's folder and profiles, which a package lacks, the dependencies compile once.
sed -n '/^\[profile/,$p' Cargo.toml > "$scratch/profiles.toml"
install=(cargo install --quiet --debug --target-dir "$PWD/target" --config "$scratch/profiles.toml")

"${install[@]}" --locked --git "file://$PWD" --root "$scratch/from-git"
dev/scripts/try-binary.sh "$scratch/from-git/bin/talkwiki"

cargo package --quiet --workspace --exclude talkwiki-fuzz --no-verify --allow-dirty --target-dir "$scratch"
mkdir "$scratch/crates"
for package in "$scratch"/package/*.crate; do
  name=$(basename "$package" | sed 's/-[0-9].*//')
  mkdir "$scratch/crates/$name"
  tar -xzf "$package" -C "$scratch/crates/$name" --strip-components 1
  # The packages stand in for the registry, which does not have them.
  [ "$name" = talkwiki ] || install+=(--config "patch.crates-io.$name.path='$scratch/crates/$name'")
done
# The packaged lock file holds every other dependency at its tested version.
(cd "$scratch/crates/talkwiki" && cargo metadata --quiet --format-version 1 "${install[@]:6}" >/dev/null)
"${install[@]}" --locked --path "$scratch/crates/talkwiki" --root "$scratch/from-packages"
dev/scripts/try-binary.sh "$scratch/from-packages/bin/talkwiki"
