//! The promises of `--commit` and `--push`, one situation at a time. `delivery_model` mixes them.

use std::io::{Read, Write};

use crate::support::*;

fn try_git(wiki: &Wiki, arguments: &[&str]) -> i32 {
    run(isolated("git", &wiki.root).args(arguments)).code
}

/// Gives the user a commit of their own, so that a push can send only part of the branch.
fn commit_own_work(wiki: &Wiki) {
    wiki.write("/notes.txt", "Mine");
    wiki.commit("ann", "2026-01-02");
}

#[test]
fn a_write_that_could_be_lost_is_refused_and_piped_text_is_kept() {
    for (commands, flag, cause) in [
        (&[&["merge", "--no-commit", "--no-ff", "side"][..]][..], None, "a merge is in progress"),
        (&[&["rebase", "--exec", "false", "--root"]], None, "a rebase is in progress"),
        (&[&["revert", "--no-commit", "HEAD"]], None, "a revert is in progress"),
        (&[&["bisect", "start"]], Some("--commit"), "a bisect is in progress"),
        (&[&["switch", "--detach"]], Some("--commit"), "no branch is checked out"),
    ] {
        let wiki = Wiki::with_upstream();
        commit_own_work(&wiki);
        wiki.git(&["switch", "-qc", "side"]);
        wiki.git(&["commit", "-q", "--allow-empty", "-m", "Side"]);
        wiki.git(&["switch", "-q", "main"]);
        commands.iter().for_each(|command| _ = try_git(&wiki, command));
        let arguments = Vec::from_iter(["talk", "reply", "a", "t"].into_iter().chain(flag));
        let refusal = wiki.run_with_input(&arguments, "Precious").failed(&[cause]);
        let kept = between(&refusal.stderr, "Your text is in ", ".\n");
        assert_eq!(std::fs::read_to_string(kept).unwrap(), "Precious\n");
        std::fs::remove_file(kept).unwrap();
        lacks(&wiki.read("a.talk.md"), &["Precious"]);
    }
}

#[test]
fn a_commit_has_its_own_post_and_not_the_others_in_the_file() {
    let wiki = Wiki::with_upstream();
    wiki.talk("new a Staged -m Staged_text").succeeded();
    wiki.git(&["add", "."]);
    wiki.talk("new a Unstaged -m Unstaged_text").succeeded();
    wiki.talk("reply a t -m Committed_text --commit").succeeded();
    for (arguments, own) in
        [(&["show"][..], "Committed"), (&["diff", "--cached"], "Staged"), (&["diff"], "Unstaged")]
    {
        let diff = wiki.git(&[arguments, &["-U0"]].concat());
        let changed =
            diff.lines().filter(|line| line.starts_with(['+', '-']) && line.ends_with(" text"));
        assert_eq!(
            Vec::from_iter(changed.map(|line| line.trim_matches(['+', '>', ' ']))),
            [format!("{own} text")]
        );
    }
    wiki.talk("reply a unstaged -m Reply --commit")
        .failed(&["builds on text in `pages/a.talk.md` that is not committed"]);
}

#[test]
fn a_move_commits_none_of_the_work_in_the_files_whose_links_it_mends() {
    let wiki = Wiki::with_upstream();
    wiki.write("b.md", "See [A](a.md).\n");
    wiki.commit("ann", "2026-01-02");
    wiki.git(&["push", "-q"]);
    wiki.write("b.md", "See [A](a.md).\n\nUnfinished\n");
    wiki.write("mine.md", "On [A](a.md).\n");
    has(
        &wiki.run(&["move", "a", "g/a", "--push"]).succeeded().stderr,
        &["pages/mine.md", "left out of the commit"],
    );
    assert_eq!(wiki.upstream("b.md"), "See [A](g/a.md).\n");
    assert_eq!(wiki.git(&["status", "--short"]), " M pages/b.md\n?? pages/mine.md\n");
    has(&wiki.read("mine.md"), &["g/a.md"]);
    for dirty in ["b", "mine"] {
        wiki.run(&["move", dirty, "c", "--commit"]).failed(&["not committed"]);
    }
}

#[test]
fn a_hook_can_refuse_or_reword_a_commit_but_not_add_to_it() {
    let wiki = Wiki::with_upstream();
    wiki.hook("/.git/hooks/pre-commit", "echo no tabs; exit 1");
    wiki.talk("reply a t -m First --commit").failed(&["no tabs", "nothing was written"]);
    assert_eq!(wiki.git(&["status", "--short"]), "");

    wiki.write("b.md", "Unfinished\n");
    wiki.hook("/.git/hooks/pre-commit", "git add -A");
    wiki.hook("/.git/hooks/commit-msg", "echo DOC-1 > \"$1\"");
    wiki.hook(
        "/.git/hooks/post-commit",
        &format!("'{}' talk new b Loop -m Again", env!("CARGO_BIN_EXE_talkwiki")),
    );
    wiki.talk("reply a t -m Second --push").succeeded();
    has(&wiki.upstream("a.talk.md"), &["Second"]);
    assert_eq!(
        wiki.git(&["status", "--short", "--branch"]),
        "## main...origin/main\n M pages/b.md\n"
    );
}

#[test]
fn a_hook_of_the_users_own_commit_can_post_from_a_linked_worktree() {
    let wiki = Wiki::with_upstream();
    wiki.git(&["worktree", "add", "-q", "../tree"]);
    let post = format!(
        "[ -n \"$TALKWIKI_IS_PARENT\" ] || '{}' talk new b Review -m Please --commit",
        env!("CARGO_BIN_EXE_talkwiki")
    );
    wiki.hook("/.git/hooks/post-commit", &post);
    wiki.git(&["-C", "../tree", "commit", "-q", "--allow-empty", "-m", "Mine"]);
    assert_eq!(wiki.git(&["show", "--name-only", "--format=", "tree"]), "pages/b.talk.md\n");
}

#[test]
fn line_ends_are_stored_as_git_add_would_store_them() {
    for (is_committed_with_crlf, expected) in [(true, "i/crlf"), (false, "i/lf")] {
        let wiki =
            Wiki::new(&[("a.md", "A"), ("a.talk.md", &format!("## T\r\n\r\nHi\r\n{ANN}\r\n"))]);
        wiki.start_repository();
        wiki.git(&[
            "config",
            "core.autocrlf",
            if is_committed_with_crlf { "false" } else { "true" },
        ]);
        wiki.commit("ann", "2026-01-01");
        wiki.git(&["config", "core.autocrlf", "true"]);
        wiki.talk("reply a t -m Text --commit").succeeded();
        has(&wiki.git(&["ls-files", "--eol", "pages/a.talk.md"]), &[expected, "w/crlf"]);
        assert_eq!(wiki.git(&["status", "--short"]), "");
    }
}

#[test]
fn what_the_upstream_took_out_is_not_sent_again() {
    for has_own_work in [false, true] {
        let wiki = Wiki::with_upstream();
        has_own_work.then(|| commit_own_work(&wiki));
        wiki.talk("reply a t -m hunter2 --push").succeeded();
        wiki.git(&["-C", "../upstream", "update-ref", "refs/heads/main", "main~1"]);
        let said = wiki.talk("new b Later -m Text --push").succeeded().stderr;
        lacks(&wiki.git(&["-C", "../upstream", "log", "-p"]), &["hunter2"]);
        if has_own_work {
            wiki.git(&Vec::from_iter(between(&said, "run `git ", "`").split(' ')));
        }
        lacks(&wiki.read("a.talk.md"), &["hunter2"]);
    }
}

#[test]
fn a_purge_between_the_fetch_and_the_push_holds() {
    let wiki = Wiki::with_upstream();
    wiki.talk("reply a t -m hunter2 --push").succeeded();
    let purge = "[ -e ../purged ] || { touch ../purged; git -C ../upstream update-ref refs/heads/main main~1; }";
    wiki.hook("/../receive", &format!("{purge}\nexec git receive-pack \"$@\""));
    wiki.git(&["config", "remote.origin.receivepack", "../receive"]);
    wiki.talk("reply a t -m Later --push").succeeded();
    lacks(&wiki.upstream("a.talk.md"), &["hunter2"]);
}

#[test]
fn what_the_user_reverted_before_pushing_stays_here() {
    let wiki = Wiki::with_upstream();
    wiki.talk("reply a t -m hunter2 --commit").succeeded();
    wiki.git(&["revert", "--no-edit", "HEAD"]);
    has(
        &wiki.talk("new b Other -m Text --push").succeeded().stderr,
        &["undone by a commit of yours"],
    );
    lacks(&wiki.upstream("a.talk.md"), &["hunter2"]);
}

#[test]
fn what_2a232d3_left_unpushed_goes_once() {
    let wiki = Wiki::with_upstream();
    commit_own_work(&wiki);
    // That release made plain commits, and pushed copies of them. It delivered the first of these.
    for text in ["Delivered", "Unpushed"] {
        wiki.talk(&format!("reply a t -m {text}")).succeeded();
        wiki.git(&["commit", "-qam", "talk(a): reply on T", "--date=2026-01-03T00:00:00Z"]);
    }
    wiki.git(&["switch", "-q", "--detach", "origin/main"]);
    wiki.git(&["cherry-pick", "main~1"]);
    wiki.git(&["push", "-q", "origin", "HEAD:main"]);
    wiki.git(&["switch", "-q", "main"]);
    let purge =
        |revision| wiki.git(&["-C", "../upstream", "update-ref", "refs/heads/main", revision]);
    purge("main~1");

    wiki.talk("new b One -m Text --push").succeeded();
    let talk = wiki.upstream("a.talk.md");
    assert_eq!((talk.matches("Delivered").count(), talk.matches("Unpushed").count()), (0, 1));
    purge("main~2");
    wiki.talk("new b Two -m Text --push").succeeded();
    lacks(&wiki.upstream("a.talk.md"), &["Unpushed"]);
}

#[test]
fn a_post_on_a_page_that_is_private_only_here_waits_for_the_page() {
    let private = "---\nprivate: true\n---\nPlans\n";
    for (page, is_committed) in [("new", true), ("new", false), ("b", true), ("b", false)] {
        let wiki = Wiki::with_upstream();
        wiki.write(&format!("{page}.md"), private);
        is_committed.then(|| wiki.commit("ann", "2026-01-02"));
        wiki.talk(&format!("new {page} Names -m secretword --push"))
            .failed(&["the push failed", "nothing is lost"]);
        wiki.talk("reply a t -m Public --push").succeeded();
        lacks(&wiki.git(&["-C", "../upstream", "log", "-p"]), &["secretword"]);
    }
    let wiki = Wiki::with_upstream();
    wiki.write("b.md", private);
    wiki.commit("ann", "2026-01-02");
    wiki.git(&["push", "-q"]);
    commit_own_work(&wiki);
    wiki.talk("new b Names -m secretword --push").succeeded();
}

#[test]
fn a_push_goes_where_git_push_would_or_nowhere() {
    for settings in [
        &[][..],
        &[("push.default", "upstream")],
        &[("push.default", "current")],
        &[("push.default", "nothing")],
        &[("remote.pushDefault", "fork")],
        &[("remote.pushDefault", "fork"), ("push.default", "upstream")],
        &[("remote.pushDefault", "origin"), ("branch.work.pushRemote", "fork")],
        &[("remote.origin.pushUrl", "../fork"), ("push.default", "upstream")],
        &[("remote.origin.push", "refs/heads/work:refs/heads/main")],
        &[("remote.origin.push", "HEAD")],
    ] {
        let wiki = Wiki::with_upstream();
        wiki.git(&["switch", "-qc", "work", "origin/main"]);
        wiki.git(&["push", "-q", "origin", "work"]);
        wiki.git(&["clone", "-q", "--bare", "../upstream", "../fork"]);
        wiki.git(&["remote", "add", "fork", "../fork"]);
        settings.iter().for_each(|(key, value)| _ = wiki.git(&["config", key, value]));
        let by_git =
            run(isolated("git", &wiki.root).args(["push", "--dry-run", "--porcelain"])).stdout;
        let is_pushed = wiki.talk("reply a t -m Text --push").code == 0;
        assert_eq!(is_pushed, by_git.contains("To "), "{settings:?}");
        for (remote, branch) in
            [("upstream", "main"), ("upstream", "work"), ("fork", "main"), ("fork", "work")]
        {
            let has_it = wiki
                .git(&["-C", &format!("../{remote}"), "show", &format!("{branch}:pages/a.talk.md")])
                .contains("Text");
            let should = by_git.contains(&format!("To ../{remote}"))
                && by_git.contains(&format!(":refs/heads/{branch}"));
            assert_eq!(has_it, should, "{settings:?} {remote} {branch}");
        }
    }
}

#[test]
fn one_refused_change_holds_up_no_other() {
    let wiki = Wiki::with_upstream();
    wiki.hook(
        "/../upstream/hooks/update",
        "! git log -p $2..$3 | grep '^+.*hunter2' > /dev/null || { echo has a secret; exit 1; }",
    );
    wiki.talk("reply a t -m hunter2 --commit").succeeded();
    has(
        &wiki.talk("reply a t -m Harmless --push").succeeded().stderr,
        &["talk(a): reply on T", "has a secret"],
    );
    has(&wiki.upstream("a.talk.md"), &["Harmless"]);
    has(&wiki.read("a.talk.md"), &["hunter2", "Harmless"]);
}

#[test]
fn a_post_follows_its_page_and_a_move_takes_new_posts_along() {
    let wiki = Wiki::with_upstream();
    let other = wiki.colleague("bo");
    wiki.talk("reply a t -m Reply --commit").succeeded();
    wiki.talk("new b First -m Topic --commit").succeeded();
    for (old, new) in [("a", "g/c"), ("b", "g/d")] {
        other.run(&["move", old, new, "--push"]).succeeded();
    }
    wiki.talk("reply a t -m Again --push").succeeded();
    other.run(&["move", "g/c", "e", "--commit"]).succeeded();
    other.talk("reply e t -m Last --push").succeeded();
    in_order(&wiki.upstream("e.talk.md"), &["Reply", "Again", "Last"]);
    has(&wiki.upstream("g/d.talk.md"), &["Topic"]);
    other.run(&["check", "--strict"]).succeeded();
}

#[test]
fn no_message_shows_a_credential() {
    let remote = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://madeupTOKEN@{}/wiki.git", remote.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in remote.incoming().flatten() {
            let _ = stream.read(&mut [0; 4096]);
            let _ = stream.write_all(b"HTTP/1.1 401 No\r\nWWW-Authenticate: Basic realm=\"r\"\r\nConnection: close\r\n\r\n");
        }
    });
    let wiki = Wiki::with_upstream();
    wiki.git(&["remote", "set-url", "origin", &url]);
    let mut command = wiki.command(&["talk", "reply", "a", "t", "-m", "Text", "--push"]);
    let refusal =
        run(command.env("no_proxy", "*").env_remove("GIT_ASKPASS")).failed(&["127.0.0.1"]);
    lacks(&refusal.stderr, &["TOKEN"]);
}

#[test]
fn a_commit_that_the_user_has_added_to_is_theirs_to_push() {
    for path in ["/notes.txt", "a.talk.md"] {
        let wiki = Wiki::with_upstream();
        wiki.talk("reply a t -m Post --commit").succeeded();
        wiki.write(path, wiki.read("a.talk.md") + "\nMy draft\n");
        wiki.git(&["add", "."]);
        wiki.git(&["commit", "-q", "--amend", "--no-edit"]);
        has(&wiki.talk("new b Other -m Text --push").succeeded().stderr, &["was amended"]);
        lacks(&wiki.git(&["-C", "../upstream", "log", "-p"]), &["My draft"]);
    }
    let wiki = Wiki::with_upstream();
    wiki.talk("reply a t -m Rebased --commit").succeeded();
    wiki.colleague("bo").talk("new b Other -m Text --push").succeeded();
    wiki.git(&["pull", "-q", "--rebase"]);
    wiki.talk("reply a t -m Later --push").succeeded();
    has(&wiki.upstream("a.talk.md"), &["Rebased"]);
}

#[test]
fn a_post_never_follows_a_page_that_only_looks_like_its_own() {
    let wiki = Wiki::with_upstream();
    let other = wiki.colleague("bo");
    wiki.talk("reply a t -m Misplaced --commit").succeeded();
    other.git(&["mv", "pages/a.talk.md", "pages/b.talk.md"]);
    other.git(&["rm", "-q", "pages/a.md"]);
    other.commit("bo", "2026-01-02");
    other.git(&["push", "-q"]);
    has(&wiki.talk("new b Other -m Text --push").stderr, &["does not fit `pages/a.talk.md`"]);
    lacks(&wiki.upstream("b.talk.md"), &["Misplaced"]);
}
