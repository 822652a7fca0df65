#!/usr/bin/env bash
# Builds this machine's release into target/packages: a wheel, a tarball and their checksums.
# Needs maturin and Python on the PATH. The argument is the cargo profile.
set -euo pipefail
cd "$(dirname "$0")/.."

profile=${1:-dist}
target=$(rustc -vV | sed -n 's/^host: //p')
version=$(cargo pkgid talkwiki | sed 's/.*[@#]//')
"$(command -v python3 || command -v python)" scripts/notices.py "$target" > LICENSE-THIRD-PARTY
options=(--profile "$profile" --locked --target "$target" --out target/packages)
binary=talkwiki
case $target in
  *linux*)
    # Linked statically, the binary asks for no glibc at all, however new the builder's is.
    export RUSTFLAGS="-C target-feature=+crt-static"
    options+=(--compatibility manylinux_2_17)
    ;;
  *windows*)
    export RUSTFLAGS="-C target-feature=+crt-static"
    binary=talkwiki.exe
    ;;
esac

rm -rf target/packages
maturin build "${options[@]}"

tarball=talkwiki-$version-$target.tar.gz
tar -czf "target/packages/$tarball" LICENSE LICENSE-THIRD-PARTY -C "target/$target/${profile/#dev/debug}" "$binary"
cd target/packages
for file in "$tarball" ./*.whl; do
  file=${file#./}
  if command -v sha256sum >/dev/null; then sha256sum "$file"; else shasum -a 256 "$file"; fi > "$file.sha256"
done
ls -l
