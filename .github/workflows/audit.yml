# Looks for known vulnerabilities in the dependencies. An advisory can appear on any day, so this
# runs weekly, and does not hold up pull requests that leave the dependencies alone.
name: audit

on:
  schedule:
    - cron: "17 5 * * 1"
  pull_request:
    paths: [Cargo.lock, dev/deny.toml]

permissions:
  contents: read

jobs:
  audit:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable --no-self-update
      - uses: taiki-e/install-action@v2
        with:
          tool: cargo-deny@0.19.0,just
      - run: just audit
