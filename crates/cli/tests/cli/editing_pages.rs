//! Creating, renaming and deleting pages, and undoing changes to them.

use crate::support::server::Server;
use crate::support::*;

fn wiki(files: &[(&str, &str)]) -> Wiki {
    let wiki = Wiki::new(files);
    wiki.start_repository();
    wiki.commit("ann", "2026-01-01");
    wiki
}

/// The id of the newest commit, once its subject holds `words`.
fn committed(server: &Server, wiki: &Wiki, words: &str) -> String {
    server.eventually(words, |_| wiki.git(&["log", "-1", "--format=%s"]).contains(words));
    wiki.git(&["rev-parse", "HEAD"]).trim().to_owned()
}

#[test]
fn any_title_makes_a_page_in_the_folder_that_was_asked_for() {
    let wiki = wiki(&[("Team Notes/a.md", "A")]);
    let server = Server::start(&wiki, &["--edit"]);
    let create = |title: &str, text| {
        server.submit("new", &[("title", title), ("folder", "team notes/"), ("text", text)])
    };
    for (title, name) in [
        ("Meeting 24/12/2026", "meeting-24-12-2026"),
        ("Q3 plan: what next?", "q3-plan-what-next"),
        ("C# tips", "c-tips"),
        ("C tips", "c-tips-2"),
        (".NET [draft]", "net-draft"),
        ("../notes.talk", "notes-talk"),
        ("???", "page"),
        ("議事録", "議事録"),
    ] {
        for _ in 0..2 {
            assert_eq!(create(title, "Text").status, 303, "{title}");
        }
        has(&wiki.read(&format!("Team Notes/{name}.md")), &[title, "\nText\n"]);
    }
    assert_eq!(Files::of(&wiki.path("")).0.len(), 9);
    has(&create("C# tips", "Other text").text(), &["is taken", "Other text"]);
}

#[test]
fn a_move_changes_the_title_and_each_kind_of_change_is_told_apart_and_undone() {
    let old = "# Plan\n\n## Disks\n\nTwo.\n\n## Cables\n\nRed.\n";
    let wiki = wiki(&[("a.md", old), ("b.md", "See [[Plan]].\n")]);
    let server = Server::start(&wiki, &["--edit", "--commit"]);
    let edited = old.replace("Two", "Three big ones");
    server.submit("edit", &[("page", "a"), ("base", old), ("text", &edited)]);
    let edit = committed(&server, &wiki, "edit");
    let fields = [("page", "a"), ("title", "Q3: plan?"), ("folder", "ops")];
    for _ in 0..2 {
        assert_eq!(server.submit("move", &fields).header("location"), "/ops/q3-plan");
    }
    let moved = committed(&server, &wiki, "move");
    has(&wiki.read("ops/q3-plan.md"), &["# Q3: plan?\n"]);
    has(&server.get("/b").text(), &["href=\"/ops/q3-plan\""]);

    let recent = server.get("/special/recent").text();
    in_order(&recent, &["moved", &moved, "edited", &edit, "created"]);
    assert_eq!(recent.matches("edited").count(), 1);
    let history = server.get("/_talkwiki/history?page=ops/q3-plan").text();
    in_order(&history, &["Moved from a", "Edited in Disks", "3 words added", "1 word removed"]);
    lacks(&history, &["wiki("]);

    for (revision, address) in [(&edit, "/ops/q3-plan"), (&moved, "/a")] {
        let undone = server.submit("undo", &[("page", "ops/q3-plan"), ("revision", revision)]);
        assert_eq!(undone.header("location"), address, "{}", undone.text());
    }
    assert!(wiki.read("a.md").ends_with(old), "{}", wiki.read("a.md"));
}

#[test]
fn a_deleted_page_comes_back_from_the_server_or_from_git() {
    let talk = format!("## T\n\nHi\n{ANN}\n");
    let wiki = wiki(&[("a.md", "# Plan\n\nWords\n"), ("a.talk.md", &talk), ("b.md", "[[a]]")]);
    let (before, server) =
        (Files::of(&wiki.path("")).0, Server::start(&wiki, &["--edit", "--commit"]));
    has(&server.get("/_talkwiki/delete?page=a").text(), &["missing page", "href=\"/b\""]);
    for _ in 0..2 {
        let deleted = server.submit("delete", &[("page", "a")]);
        assert_eq!(deleted.header("location"), "/_talkwiki/deleted?page=a");
    }
    assert_eq!(Files::of(&wiki.path("")).0.len(), 1);
    assert_eq!(server.submit("deleted", &[("page", "a")]).header("location"), "/a");
    committed(&server, &wiki, "undo");
    drop(server);

    has(&wiki.run(&["delete", "a", "--commit"]).succeeded().stderr, &["b.md", "will be missing"]);
    let server = Server::start(&wiki, &["--edit", "--commit"]);
    let id = committed(&server, &wiki, "wiki(a): delete");
    in_order(&server.get("/special/recent").text(), &["deleted", &id, "Plan"]);
    for _ in 0..2 {
        let undone = server.submit("deleted", &[("page", "a"), ("revision", &id)]);
        assert_eq!(undone.header("location"), "/a");
    }
    assert!(before == Files::of(&wiki.path("")).0);
}

#[test]
fn deleting_keeps_to_the_moderation_rules_and_reveals_nothing() {
    let private = "---\nprivate: true\n---\nqzx";
    let wiki = wiki(&[
        ("a.md", "A"),
        ("a.talk.md", &format!("## T\n\nHi\n{BO}\n")),
        ("qzx.md", private),
        ("qzx-unlisted.md", "---\nunlisted: true\n---\nU"),
        ("s.md", &format!("{private} ![](plan.png)")),
        ("plan.png", "pixels"),
    ]);
    wiki.run(&["delete", "a", "--commit"]).failed(&["only a moderator"]);
    wiki.run(&["delete", "s"]).failed(&["would publish"]);
    wiki.run(&["delete", "qzx", "--dry-run"]).succeeded();
    wiki.run(&["delete", "qzx-unlisted", "--commit"]).succeeded();
    wiki.run(&["delete", "qzx", "--commit"]).succeeded();

    let server = Server::start(&wiki, &["--edit"]);
    let id = committed(&server, &wiki, "delete");
    lacks(&server.get("/special/recent").text(), &["qzx"]);
    assert_eq!(server.get(&format!("/_talkwiki/deleted?page=qzx&revision={id}")).status, 404);
    assert_eq!(server.submit("deleted", &[("page", "qzx"), ("revision", &id)]).status, 422);
    has(&server.get("/_talkwiki/delete?page=a").text(), &["Only a moderator"]);
    assert_eq!(server.submit("delete", &[("page", "a")]).status, 422);
    wiki.write("/talkwiki.toml", "talk.moderators = ['ann']");
    wiki.run(&["delete", "a", "--commit"]).succeeded();
}

#[test]
fn a_document_is_attached_only_if_it_is_what_its_name_says() {
    let wiki = wiki(&[("ops/a.md", "A")]);
    let server = Server::start(&wiki, &["--edit"]);
    let upload = |name: &str, bytes: &[u8]| {
        server.post(&format!("upload?page=ops/a&text={name}"), "", bytes)
    };
    has(&upload("Q3%20plan.PDF", b"%PDF-1.7").text(), &["\"[Q3 plan.pdf](../attachments/q3-plan-"]);
    assert_eq!(upload("a.docx", b"PK\x03\x04").status, 200);
    for (name, bytes) in
        [("a.pdf", "<html>"), ("a.html", "%PDF-"), ("a.svg", "<svg/>"), ("a.docm", "PK\x03\x04")]
    {
        assert_eq!(upload(name, bytes.as_bytes()).status, 422, "{name}");
    }
}
