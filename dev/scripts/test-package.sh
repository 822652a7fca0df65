#!/usr/bin/env bash
# Checks the Linux wheel and tarball in target/packages: their checksums, their licence notices,
# and that each binary is linked statically, would run in Cloudflare's build image, and builds a wiki.
set -euo pipefail
cd "$(dirname "$0")/../.."

# The version of glibc in Cloudflare's build image.
max_glibc=2.35
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

(cd target/packages && sha256sum --check ./*.sha256)
mkdir "$scratch/tarball"
tar -xzf target/packages/*.tar.gz -C "$scratch/tarball"
python3 -m venv "$scratch/venv"
PATH="$scratch/venv/bin" pip install --quiet --disable-pip-version-check --no-index target/packages/*.whl

for notices in "$scratch/tarball" "$scratch"/venv/lib/*/site-packages/talkwiki-*.dist-info/licenses; do
  for work in oniguruma/COPYING mimalloc 'Grammars for highlighting'; do
    grep -q "$work" "$notices/LICENSE-THIRD-PARTY"
  done
done

for binary in "$scratch/venv/bin/talkwiki" "$scratch/tarball/talkwiki"; do
  needs=$(readelf --dynamic --version-info --wide "$binary")
  libraries=$(grep -oP 'NEEDED.*\[\K[^]]+' <<< "$needs" || true)
  glibc=$(grep -oP 'GLIBC_\K[0-9.]+' <<< "$needs" | sort -uV || true)
  echo "Shared libraries: ${libraries:-none}. glibc versions: ${glibc:-none}."
  [ -z "$libraries" ]
  [ "$(printf '%s\n' "$glibc" "$max_glibc" | sort -V | tail -n 1)" = "$max_glibc" ]
  dev/scripts/smoke-test.sh "$binary"
done
