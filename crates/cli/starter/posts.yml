# Turns issues that start with `talkwiki: reply` or `talkwiki: new` into posts. The site links to
# them if `post_via = "github-issue"` is set under `[talk]`.
#
# An issue's text only ever moves in files. Runs are in no concurrency group, since a group cancels
# the runs that wait in it; `--push` retries instead.
name: talkwiki posts

on:
  issues:
    types: [opened, labeled]

permissions:
  actions: write
  contents: write
  issues: write
  pull-requests: write

jobs:
  receive:
    runs-on: ubuntu-latest
    defaults:
      run:
        working-directory: {folder}
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: pipx install tools/talkwiki-*.whl
      - name: Post it, and answer the issue
        env:
          GH_TOKEN: ${{ github.token }}
          # A push with this token starts no workflow. If one deploys the site, give it a
          # `workflow_dispatch` trigger, and put its file name in this repository variable.
          DEPLOY: ${{ vars.TALKWIKI_DEPLOY_WORKFLOW }}
        run: |
          issue=$(jq '.issue.number | numbers' "$GITHUB_EVENT_PATH")
          receipt="$RUNNER_TEMP/receipt.json" comment="$RUNNER_TEMP/comment.md"
          # The event calls a private member of an organisation a contributor, so ask what the sender may do.
          sender=$(jq -r '.sender.login // "" | @uri' "$GITHUB_EVENT_PATH")
          permission=$(gh api "repos/$GITHUB_REPOSITORY/collaborators/$sender/permission" --jq .permission) || permission=none
          jq --arg permission "$permission" 'if .sender then .sender.permission = $permission else . end' \
            "$GITHUB_EVENT_PATH" > "$RUNNER_TEMP/event.json"
          talkwiki talk receive "$RUNNER_TEMP/event.json" --push > "$receipt" || [ -s "$receipt" ]
          jq -r .comment "$receipt" > "$comment"
          case $(jq -r .outcome "$receipt") in
            posted)
              gh issue comment "$issue" --body-file "$comment"
              gh issue close "$issue"
              [ -z "$DEPLOY" ] || gh workflow run "$DEPLOY"
              ;;
            unpushed)
              # The branch is protected. Merging this closes the issue.
              branch="talkwiki/issue-$issue"
              git push --force origin "HEAD:refs/heads/$branch"
              gh pr create --head "$branch" --title "Post from issue $issue" --body "Closes #$issue" ||
                gh pr view "$branch"
              ;;
            waiting | refused)
              gh issue comment "$issue" --body-file "$comment"
              ;;
          esac
