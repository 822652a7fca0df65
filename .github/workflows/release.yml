# A tag like v0.1.0 makes a draft release with a tarball and a wheel for each system.
name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  package:
    strategy:
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable --no-self-update && rustup component add llvm-tools
      - run: pipx install "$(grep '^maturin==' dev/requirements.txt)"
      - run: dev/scripts/package.sh dist
      - if: runner.os == 'Linux'
        run: dev/scripts/test-package.sh
      - name: Build the example with the new binary
        run: target/*/dist/talkwiki build --root examples/handbook
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: target/packages/*

  release:
    needs: package
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" ./* --draft --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
