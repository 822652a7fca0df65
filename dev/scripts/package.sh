#!/usr/bin/env bash
# Builds this machine's release into target/packages: a wheel, a tarball and their checksums.
# Needs maturin and Python on the PATH. The argument is the cargo profile. With `dist`, and rustup's
# `llvm-tools`, it uses profile-guided optimisation, and so compiles the binary twice.
set -euo pipefail
cd "$(dirname "$0")/../.."

profile=${1:-release}
target=$(rustc -vV | sed -n 's/^host: //p')
version=$(cargo pkgid talkwiki | sed 's/.*[@#]//')
python=$(command -v python3 || command -v python)
"$python" dev/scripts/licence_notices.py "$target" > LICENSE-THIRD-PARTY
options=(--profile "$profile" --locked --target "$target" --out target/packages)
binary=talkwiki
case $target in
  *linux*)
    # Linked statically, the binary asks for no glibc at all, however new the build machine's is.
    export RUSTFLAGS="-C target-feature=+crt-static"
    options+=(--compatibility manylinux_2_17)
    ;;
  *windows*)
    export RUSTFLAGS="-C target-feature=+crt-static"
    binary=talkwiki.exe
    ;;
esac

profdata="$(rustc --print sysroot)/lib/rustlib/$target/bin/llvm-profdata"
if [ "$profile" = dist ] && command -v "$profdata" >/dev/null; then
  work=$("$python" -c 'import pathlib; print(pathlib.Path("target/training").resolve().as_posix())')
  rm -rf "$work/run"
  RUSTFLAGS="${RUSTFLAGS:-} -C profile-generate=$work/run/raw" maturin build "${options[@]}" --target-dir "$work"
  # Train on another seed than the benchmark's, and on the example, which has what that wiki lacks.
  "$python" dev/bench/make_wiki.py "$work/run" 1000 --seed 2
  for wiki in "$work/run/wiki" examples/handbook; do
    "$work/$target/dist/$binary" build --root "$wiki" --out "$work/run/out" --base-url https://example.org/
  done
  # Train on an import too, since code that the training never runs is optimised for size.
  PYTHONPATH=dev/bench "$python" -X utf8 -c 'import stress_inputs, sys; sys.stdout.writelines(stress_inputs.export(10_000_000))' |
    "$work/$target/dist/$binary" import - --root "$work/run/wiki"
  "$profdata" merge --output "$work/profile" "$work/run/raw"
  export RUSTFLAGS="${RUSTFLAGS:-} -C profile-use=$work/profile"
elif [ "$profile" = dist ]; then
  echo "Without \`rustup component add llvm-tools\`, this binary will be slower than it could be." >&2
fi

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
