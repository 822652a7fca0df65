# Checks every pull request against its base: see `talkwiki check --help`.
name: talkwiki

on: pull_request

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    defaults:
      run:
        working-directory: {folder}
    steps:
      # This checks out the pull request merged into its base, so HEAD^1 is the base as it is now.
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
          submodules: recursive
      # The wheel comes from the base, so that a pull request cannot swap the checker.
      - name: Install talkwiki from tools/
        run: |
          mkdir "$RUNNER_TEMP/base"
          from=HEAD^1
          # The pull request that adds the wheel has to be checked with its own.
          git ls-tree --name-only "$from" tools/ | grep -q '^tools/talkwiki-.*\.whl$' || from=HEAD
          git archive "$from" tools | tar -x -C "$RUNNER_TEMP/base"
          pipx install "$RUNNER_TEMP"/base/tools/talkwiki-*.whl
      - run: talkwiki check --base "$(git rev-parse HEAD^1)" --format github
