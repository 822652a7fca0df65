# Checks every pull request against its base: see `talkwiki check --help`.
name: talkwiki

on: pull_request

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    env:
      BASE: ${{ github.event.pull_request.base.sha }}
    defaults:
      run:
        working-directory: {folder}
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      # The wheel comes from the base, so that a pull request cannot swap the checker.
      - name: Install talkwiki from tools/
        run: |
          mkdir "$RUNNER_TEMP/base"
          from=$BASE
          git cat-file -e "$BASE:./tools" || from=HEAD  # the pull request that adds the wheel
          git archive "$from" tools | tar -x -C "$RUNNER_TEMP/base"
          pipx install "$RUNNER_TEMP"/base/tools/talkwiki-*.whl
      - run: talkwiki check --base "$BASE" --format github
