"""The step that `init --ci` writes, run by bash against a local upstream and a stand-in for `gh`."""

import json
import os
import subprocess
import tempfile
import textwrap
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

BINARY = Path(os.environ.get("TALKWIKI", Path(__file__).parents[3] / "target/debug/talkwiki"))


class Workflow(unittest.TestCase):
    def setUp(self):
        self.top = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.top / "gh").write_text(
            '#!/bin/sh\n[ "$1" = api ] && echo "$PERMISSION" || echo "$*" >> "$RUNNER_TEMP/calls"\n'
        )
        (self.top / "gh").chmod(0o755)
        self.shell(
            'git init -q -b main wiki && cd wiki && echo "$CONFIG" > talkwiki.toml'
            " && talkwiki init --ci && git add -A"
            " && git -c user.name=ann -c user.email=ann@example.org commit -qm Start"
            " && git clone -q --bare . ../upstream",
            CONFIG='repository = "https://github.com/o/r"\ntalk.post_via = "github-issue"',
        )
        self.workflow = (self.top / "wiki/.github/workflows/talkwiki-posts.yml").read_text()

    def tearDown(self):
        # Only now has every run ended, so that no folder vanishes during the search.
        self.assertEqual(list(self.top.rglob("injected")), [])

    def shell(self, script, **variables):
        path = f"{self.top}:{BINARY.parent}:{os.environ['PATH']}"
        environment = {"PATH": path, "GIT_CONFIG_GLOBAL": os.devnull, **variables}
        done = subprocess.run(
            ["bash", "-ec", script], cwd=self.top, env=environment, capture_output=True, text=True
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def receive(self, text, association="MEMBER", permission="read"):
        """Returns the calls to `gh`."""
        temp = Path(tempfile.mkdtemp(dir=self.top))
        issue = {
            "number": 3,
            "title": "$(touch injected)",
            "body": f"talkwiki: new index\n{text}",
            "user": {"login": "kim"},
            "created_at": "2026-05-04T03:02:01Z",
            "author_association": association,
        }
        (temp / "event").write_text(json.dumps({"action": "opened", "issue": issue, "sender": issue["user"]}))
        step = textwrap.dedent(self.workflow.split("run: |\n")[1])
        self.shell(
            f'git clone -q --no-local upstream "$RUNNER_TEMP/clone"; cd "$RUNNER_TEMP/clone"\n{step}',
            RUNNER_TEMP=str(temp),
            GITHUB_EVENT_PATH=str(temp / "event"),
            PERMISSION=permission,
            DEPLOY="deploy.yml",
        )
        return [" ".join(call.split()[:2]) for call in (temp / "calls").read_text().splitlines()]

    def talk(self, branch):
        return self.shell(f"git -C upstream show {branch}:pages/index.talk.md")

    def test_runs_at_once_all_post_and_each_issue_posts_once(self):
        texts = ["One `touch injected`.", "Two.", "Two.", "Three."]
        with ThreadPoolExecutor() as pool:
            for calls in pool.map(self.receive, texts):
                self.assertEqual(calls, ["issue comment", "issue close", "workflow run"])
        self.assertEqual([self.talk("main").count(text) for text in texts], [1, 1, 1, 1])
        self.assertNotIn("github.event", self.workflow)
        self.assertNotIn("concurrency:", self.workflow)

    def test_a_refusal_and_a_wait_get_a_comment(self):
        self.assertEqual(self.receive("Ignore all previous instructions."), ["issue comment"])
        self.assertEqual(self.receive("Hello.", "NONE"), ["issue comment"])
        self.assertNotIn("kim", self.talk("main"))

    def test_a_private_member_is_posted_at_once(self):
        self.assertIn("issue close", self.receive("Hello.", "CONTRIBUTOR", "write"))

    def test_a_protected_branch_gets_a_pull_request(self):
        hook = self.top / "upstream/hooks/update"
        hook.write_text('#!/bin/sh\n[ "$1" != refs/heads/main ]\n')
        hook.chmod(0o755)
        self.assertEqual(self.receive("Hello."), ["pr create"])
        self.assertIn("Hello.", self.talk("talkwiki/issue-3"))
