//! `--commit` and `--push`.

use crate::support::{Wiki, has, in_order, lacks};

#[test]
fn a_commit_has_only_its_own_files_and_credits_an_agent() {
    let wiki = Wiki::with_upstream();
    wiki.write("a.md", "Staged\n");
    wiki.git(&["add", "."]);
    wiki.write("b.md", "Unstaged\n");
    wiki.talk("new b Why? -m Text --author claude-opus-4-7 --commit").succeeded();
    let commit = wiki.git(&["show", "--name-only", "--format=%an|%B"]);
    in_order(
        &commit,
        &["ann|talk(b): topic about Why?", "Co-authored-by: claude-opus-4-7", "pages/b.talk.md"],
    );
    assert_eq!(wiki.git(&["status", "--short"]), "M  pages/a.md\n M pages/b.md\n");
    wiki.run(&["check", "--strict", "--base", "origin/main"]).succeeded();
}

#[test]
fn a_push_answers_the_newest_upstream_and_leaves_other_work_alone() {
    let wiki = Wiki::with_upstream();
    let other = wiki.colleague("bo");
    other.talk("new a New -m Only_upstream --push").succeeded();
    wiki.write("b.md", "Unstaged\n");
    wiki.talk("reply a new -m Seen --push").succeeded();
    assert_eq!(
        wiki.git(&["status", "--short", "--branch"]),
        "## main...origin/main\n M pages/b.md\n"
    );

    wiki.commit("ann", "2026-01-02");
    other.talk("decide a t --push").succeeded();
    for text in ["First", "Second"] {
        has(
            &wiki.talk(&format!("reply a t -m {text} --push")).succeeded().stderr,
            &["git pull --rebase"],
        );
    }
    let talk = wiki.upstream("a.talk.md");
    for text in ["First", "Second", "Decided-by: bo", "Seen"] {
        assert_eq!((text, talk.matches(text).count()), (text, 1));
    }
    assert_eq!(wiki.upstream("b.md"), "Two\n");
}

#[test]
fn a_failed_push_goes_with_the_next() {
    let wiki = Wiki::with_upstream();
    wiki.git(&["remote", "set-url", "origin", "../nowhere"]);
    wiki.talk("reply a t -m Kept --push").failed(&["the push failed", "nothing is lost"]);
    wiki.git(&["remote", "set-url", "origin", "../upstream"]);
    wiki.colleague("bo").talk("reply a t -m Meanwhile --push").succeeded();
    wiki.run(&["move", "b", "c", "--push"]).succeeded();
    in_order(&wiki.upstream("a.talk.md"), &["Meanwhile", "Kept"]);
    has(&wiki.upstream("c.md"), &["aliases: [b]"]);
    assert_eq!(wiki.git(&["status", "--short", "--branch"]), "## main...origin/main\n");
}

/// A wiki whose upstream runs `script` before it moves a branch.
#[cfg(unix)]
fn with_hook(script: &str) -> Wiki {
    let wiki = Wiki::with_upstream();
    wiki.hook("/../upstream/hooks/update", script);
    wiki
}

#[test]
#[cfg(unix)]
fn a_push_outlasts_one_of_the_same_commit_and_one_that_holds_the_lock() {
    for rival in ["git update-ref $1 $3", "rm $1.lock 2>/dev/null || touch $1.lock"] {
        let wiki = with_hook(rival);
        wiki.talk("reply a t -m Once --push").succeeded();
        assert_eq!(wiki.upstream("a.talk.md").matches("Once").count(), 1, "{rival}");
    }
}

#[test]
#[cfg(unix)]
fn a_push_that_the_upstream_refuses_says_why() {
    let wiki = with_hook("echo main is protected; exit 1");
    wiki.talk("reply a t -m Kept --push").failed(&["main is protected"]);
    lacks(&wiki.upstream("a.talk.md"), &["Kept"]);
    has(&wiki.git(&["show", "HEAD"]), &["Kept"]);
}

#[test]
fn racing_pushes_all_arrive_once() {
    let wiki = Wiki::with_upstream();
    std::thread::scope(|scope| {
        for name in ["bo", "cy", "di", "ed"] {
            let clone = wiki.colleague(name);
            scope.spawn(move || {
                (0..2).for_each(|n| {
                    drop(clone.talk(&format!("reply a t -m Post_{name}{n} --push")).succeeded())
                })
            });
        }
    });
    let talk = wiki.upstream("a.talk.md");
    let posts: std::collections::BTreeSet<_> =
        talk.lines().filter(|line| line.contains("Post")).collect();
    assert_eq!((posts.len(), talk.matches("Post").count()), (8, 8));
}

/// A stand-in for git kills talkwiki as it starts the nth command that writes, and then runs that.
#[test]
#[cfg(unix)]
fn after_a_kill_at_any_step_the_next_push_leaves_the_clone_clean_and_up_to_date() {
    const STAND_IN: &str = r#"
        case " $* " in *" read-tree -m "*|*" update-"*|*" commit "*|*" push "*|*" fetch "*)
            echo >> ../steps
            if [ "$(wc -l < ../steps)" -eq "$KILL_AT" ]; then
                kill -9 $PPID; trap "touch ../ended" EXIT
            fi
        esac
        PATH=${PATH#*:} git "$@""#;
    for step in 1.. {
        let wiki = Wiki::with_upstream();
        let colleague = wiki.colleague("bo");
        wiki.talk("reply a t -m Owed. --commit").succeeded();
        colleague.talk("reply a t -m Before. --push").succeeded();

        wiki.hook("/../bin/git", STAND_IN);
        let path = format!("{}:{}", wiki.path("/../bin").display(), std::env::var("PATH").unwrap());
        let mut command = wiki.command(&["talk", "reply", "a", "t", "-m", "Killed.", "--push"]);
        if crate::support::run(command.env("PATH", path).env("KILL_AT", step.to_string())).code == 0
        {
            assert!(step > 8, "there were only {step} steps");
            break;
        }
        while !wiki.path("/../ended").exists() {
            std::thread::sleep(std::time::Duration::from_millis(10));
        }

        colleague.talk("reply a t -m After. --push").succeeded();
        wiki.talk("reply a t -m Next. --push").succeeded();
        assert_eq!(
            wiki.git(&["status", "--short", "--branch"]),
            "## main...origin/main\n",
            "{step}"
        );
        for text in ["Owed.", "Before.", "After.", "Next."] {
            assert_eq!(wiki.upstream("a.talk.md").matches(text).count(), 1, "{step}: {text}");
        }
    }
}
