//! `pages/` as a clone, a submodule or a link, and repositories that git reads in unusual ways.

use crate::support::server::Server;
use crate::support::{ANN, BO, Wiki, between, has, in_order, isolated, run};

const CONFIG: &str = "[authors]\nann = \"ann@example.org\"\nbo = \"bo@example.org\"";

/// A wiki whose `pages/` is a repository with one commit.
fn with_own_clone() -> Wiki {
    let wiki = Wiki::new(&[
        ("a.md", ""),
        ("a.talk.md", &format!("## T\n\nOne\n{ANN}\n")),
        ("/talkwiki.toml", CONFIG),
    ]);
    wiki.git(&["-C", "pages", "init", "-q", "-b", "main"]);
    commit_pages(&wiki);
    wiki
}

fn commit_pages(wiki: &Wiki) {
    wiki.git(&["-C", "pages", "add", "-A"]);
    wiki.git(&[
        "-C",
        "pages",
        "-c",
        "user.name=ann",
        "-c",
        "user.email=ann@example.org",
        "commit",
        "-qm",
        "Change",
    ]);
}

fn forge(wiki: &Wiki) {
    wiki.write("a.talk.md", format!("{}\nTwo\n{BO}\n", wiki.read("a.talk.md")));
    commit_pages(wiki);
}

#[test]
fn a_clone_in_pages_keeps_the_authors_and_gets_the_driver() {
    let wiki = with_own_clone();
    for has_outer_repository in [false, true] {
        if has_outer_repository {
            wiki.start_repository();
        }
        forge(&wiki);
        wiki.run(&["check", "--base", "HEAD~1"]).failed(&["false-signature"]);
    }
    wiki.run(&["init"]).succeeded();
    has(&wiki.git(&["-C", "pages", "check-attr", "merge", "a.talk.md"]), &["talkwiki"]);
    has(&wiki.git(&["-C", "pages", "config", "merge.talkwiki.driver"]), &["merge-driver"]);
}

#[test]
fn a_submodule_is_checked_from_the_commit_that_the_base_pins() {
    let wiki = with_own_clone();
    wiki.start_repository();
    wiki.commit("ann", "2026-01-01");
    let base = wiki.git(&["rev-parse", "HEAD"]);
    forge(&wiki);
    wiki.write("/talkwiki.toml", "checks.false-signature = \"off\"");
    wiki.commit("ann", "2026-01-02");
    let found = wiki.run(&["check", "--base", base.trim(), "--format", "github"]);
    has(&found.failed(&[]).stdout, &["::error file=pages/a.talk.md,", "false-signature"]);

    wiki.git(&["clone", "-q", ".", "../bare"]);
    wiki.run(&["build", "--strict", "--root", "../bare"])
        .failed(&["no-pages", "git submodule update"]);
}

#[test]
#[cfg(unix)]
fn annotations_start_with_the_change_and_name_real_paths() {
    let wiki = Wiki::new(&[("/docs/a.md", "[[gone]]"), ("/docs/y.md", ""), ("/docs/z.md", "")]);
    std::fs::remove_dir(wiki.path("/pages")).unwrap();
    std::os::unix::fs::symlink("docs", wiki.path("/pages")).unwrap();
    wiki.start_repository();
    wiki.commit("ann", "2026-01-01");
    wiki.write("y.md", "[[lost]]");
    wiki.write("z.talk.md", format!("## T\n\nOne\n{BO}\n"));
    let found = wiki.run(&["check", "--base", "HEAD", "--format", "github"]).stdout;
    in_order(&found, &["file=docs/z.talk.md", "file=docs/y.md", "file=docs/a.md"]);
}

#[test]
fn a_repository_that_git_distrusts_is_not_taken_for_none() {
    let wiki = with_own_clone();
    let distrusted =
        |arguments| run(wiki.command(arguments).env("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1"));
    distrusted(&["build", "--strict"]).failed(&["error[git]", "--add safe.directory"]);
    distrusted(&["check", "--base", "HEAD"]).failed(&["--add safe.directory"]);
}

#[test]
fn a_commit_is_noticed_however_git_keeps_its_references() {
    for setting in ["init.defaultRefFormat=reftable", "core.logAllRefUpdates=false"] {
        let wiki = Wiki::new(&[("a.md", "")]);
        wiki.git(&["-c", setting, "init", "-q"]);
        let (key, value) = setting.split_once('=').unwrap();
        wiki.git(&["config", key, value]);
        wiki.start_repository();
        let server = Server::start(&wiki, &["--watch"]);
        server.shows("/a", "<h1");
        wiki.commit("ann", "2026-01-02");
        server.shows("/a", "2 January 2026");
    }
}

#[test]
#[cfg(unix)]
fn the_workflow_takes_the_wheel_from_the_base_if_that_has_one() {
    let wiki = Wiki::new(&[("a.md", ""), ("/tools/other.sh", "")]);
    wiki.start_repository();
    wiki.run(&["init", "--ci"]).succeeded();
    let workflow = wiki.read("/.github/workflows/talkwiki.yml");
    has(&workflow, &["submodules: recursive", "--base \"$(git rev-parse HEAD^1)\""]);
    let script = between(&workflow, "run: |\n", "      - run:").replace("pipx install", "cat");
    wiki.commit("ann", "2026-01-01");
    for (wheel, installed) in [("first", "first"), ("swapped", "first")] {
        wiki.write("/tools/talkwiki-1.whl", wheel);
        wiki.commit("ann", "2026-01-02");
        let scratch = tempfile::tempdir().unwrap();
        let step = run(isolated("bash", &wiki.root)
            .args(["-e", "-c", &script])
            .env("RUNNER_TEMP", scratch.path()));
        assert_eq!(step.succeeded().stdout, installed);
    }
}
