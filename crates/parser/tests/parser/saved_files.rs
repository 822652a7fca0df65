//! Files as people save them read like clean ones.

use serde_json::json;
use talkwiki_parser::{FileName, FrontMatter, HeldBack};

use crate::{article, codes};

const CLEAN: &str = "---\ntitle: Café — menu\ntags: [a, b]\n---\nCrème\n";

fn fields(yaml: &str) -> FrontMatter {
    article(format!("---\n{yaml}\n---\nText\n")).front_matter
}

#[test]
fn encodings_and_line_ends_give_the_same_text() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let marked = format!("\u{FEFF}{CLEAN}");
    let variants: [Vec<u8>; 9] = [
        marked.clone().into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.trim_end().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
    ];
    for bytes in variants {
        let document = article(&bytes);
        assert_eq!((document.source.text(), codes(&document)), (CLEAN, vec![]), "{bytes:?}");
    }
}

#[test]
fn windows_1252_is_read_with_a_warning_even_beside_utf8() {
    let document = article([b"One\r\nCaf\xE9 \x97 ", "crème\n".as_bytes()].concat());
    assert_eq!(document.source.text(), "One\nCafé — crème\n");
    assert_eq!(codes(&document), ["encoding"]);
    let location = document.diagnostics[0].location.as_ref().unwrap();
    assert_eq!((location.line, location.column), (2, 4));
}

#[test]
fn file_names_match_in_any_case() {
    assert_eq!(FileName::parse("A.MD"), Some(FileName { stem: "A", is_talk: false }));
    assert_eq!(FileName::parse("é.Talk.Markdown"), Some(FileName { stem: "é", is_talk: true }));
    assert_eq!(FileName::parse("talk.md"), Some(FileName { stem: "talk", is_talk: false }));
    assert_eq!(FileName::parse("éé"), None);
}

#[test]
fn spellings_of_front_matter_agree() {
    for text in [
        "\n\n--- \ntitle: Café — menu\ntags: [a, b]\n---\t\nCrème\n",
        "  ---\ntitle: Café — menu\ntags: [a, b]\n ---\nCrème\n",
        "---\n\nTitle: Café — menu\nTAGS: a, b\n\n...\nCrème\n",
        "---\ntitle: >\n  Café\n  — menu\ntags:\n  - a\n  -\n  - null\n  - '#b'\n  - A\n---\nCrème\n",
        "+++\ntitle = \"Café — menu\"\n[taxonomies]\ntags = [\"a\", \"b\"]\n+++\nCrème\n",
    ] {
        let document = article(text);
        assert_eq!(document.front_matter.title.as_deref(), Some("Café — menu"), "{text}");
        assert_eq!(document.front_matter.tags, ["a", "b"], "{text}");
        assert_eq!(document.article().unwrap().markdown(), "Crème\n");
        assert_eq!(codes(&document), [""; 0], "{text}");
    }
}

#[test]
fn a_page_may_open_with_a_rule() {
    for text in [
        "---\n\nJust prose.\n\n---\nMore\n",
        "---\n\n# Title\n\n---\n",
        "---\nProse\n",
        "---\nWarning: hot\n\nMore prose.\n\n---\n",
    ] {
        assert_eq!(article(text).article().unwrap().markdown(), text);
    }
}

#[test]
fn numbers_are_shown_as_typed() {
    for title in ["1.10", "007", "1e3", "0x1F", "True", "2024", ".inf", "123456789012345678901234"]
    {
        assert_eq!(fields(&format!("title: {title}")).title.unwrap(), title);
    }
    assert_eq!(fields("tags: [algae, 1.50]").tags, ["algae", "1.50"]);
    assert_eq!(article("+++\ntitle = 1.10\n+++\n").front_matter.title.unwrap(), "1.10");
    assert_eq!(
        json!(fields("Weight: 3\nx: {y: [true]}").extra),
        json!({"Weight": 3, "x": {"y": [true]}})
    );
}

#[test]
fn common_dates_are_read() {
    let date =
        |text: &str| fields(&format!("Last-Updated: {text}")).last_updated.map(|t| t.to_string());
    for text in [
        "2026-04-22",
        "2026/4/22",
        "2026.04.22",
        "20260422",
        "22 April 2026",
        "April 22, 2026",
        "Wed, Apr 22nd 2026",
        "22-Apr-2026",
        "22/04/2026",
        "4/22/2026",
        "22.04.2026",
        "2026年4月22日",
    ] {
        assert_eq!(date(text).as_deref(), Some("2026-04-22T00:00:00Z"), "{text}");
    }
    for text in ["2026-04-22 14:30", "4/22/2026 2:30 PM", "Wed, 22 Apr 2026 16:30:00 +0200"] {
        assert_eq!(date(text).as_deref(), Some("2026-04-22T14:30:00Z"), "{text}");
    }
    assert_eq!(date("04/04/2026").as_deref(), Some("2026-04-04T00:00:00Z"));
}

#[test]
fn a_doubtful_date_is_not_guessed() {
    for (date, word) in
        [("03/04/2026", "ambiguous"), ("2026-02-30", "not a date"), ("soon", "not a date")]
    {
        let document = article(format!("---\ntitle: T\nlast_updated: {date}\n---\n"));
        assert_eq!(document.front_matter.last_updated, None);
        assert!(document.diagnostics[0].message.contains(word), "{date}");
        assert_eq!(document.diagnostics[0].location.as_ref().unwrap().line, 3);
    }
}

#[test]
fn invalid_yaml_is_recovered_line_by_line() {
    let document = article(
        "---\naccess: public\ntitle: Tides: a primer\ntags:\n\t- a\n\t- b\nsummary: One\n  two\n---\n",
    );
    let fields = &document.front_matter;
    assert_eq!(fields.title.as_deref(), Some("Tides: a primer"));
    assert_eq!(fields.summary.as_deref(), Some("One two"));
    assert_eq!((fields.tags.len(), fields.held_back), (2, None));
    assert_eq!(codes(&document), ["front-matter"]);
    assert_eq!(document.diagnostics[0].location.as_ref().unwrap().line, 3);
}

#[test]
fn publishing_fails_closed() {
    for yaml in [
        "access: private",
        "Access: Internal",
        "access:",
        "access: [public, staff]",
        "access: pubic",
        "access:private",
        "draft: true",
        "DRAFT: yes",
        "draft: 'true'",
        "draft: maybe",
        "draft:",
        "publish: false",
        "publish: no",
        "published: false",
        "acess: private",
        "access: private\naccess: public",
        "access: public\nAccess: private",
        "title: a: b\naccess: private",
        "title: a: b\naccess private",
        "title: a: b\ndraft: \"false",
        "title: T\n  draft: true",
        "title: \"T\naccess: private",
        "title: T access: private",
        "x: &x {draft: true}\n<<: *x",
        "{draft: true}",
        "access: !secret public",
    ] {
        assert!(fields(yaml).held_back.is_some(), "{yaml}");
    }
    for text in [
        "---\ndraft: true\n\nText\n",
        "---\ntitle: T\n\naccess: private\nText\n",
        "+++\ndraft = true\n+++\n",
        "<!-- lint -->\n---\ndraft: true\n---\n",
        "---\ntitle: T\n---\n---\ndraft: true\n---\n",
        "---\naccess private\n---\n",
        "---\n- draft: true\n---\n",
        "+++\ntitle = T\npublish = false\n+++\n",
    ] {
        assert!(article(text).front_matter.held_back.is_some(), "{text}");
    }
    for yaml in ["access: Public", "draft: no", "publish: true", "title: Access: a draft"] {
        assert_eq!(fields(yaml).held_back, None, "{yaml}");
    }
}

#[test]
fn limits_give_errors_and_hold_the_page_back() {
    let mut bomb = format!("a0: &a0 {}\n", "x".repeat(1000));
    for level in 1..9 {
        bomb += &format!("a{level}: &a{level} [{}]\n", format!("*a{},", level - 1).repeat(9));
    }
    let large = format!("title: {}\n", "x".repeat(300_000));
    for text in [format!("---\n{bomb}---\n"), format!("---\n{large}---\n"), "x".repeat(17 << 20)] {
        let document = article(text);
        assert_eq!(codes(&document), ["limit"]);
        assert_eq!(document.front_matter.held_back, Some(HeldBack::Unclear));
    }
    assert_eq!(codes(&article(format!("{} x", ">".repeat(200)))), ["limit"]);
}

#[test]
fn a_title_cut_short_by_a_yaml_comment_is_reported() {
    assert_eq!(codes(&article("---\ntitle: Issue #12 fix\n---\n")), ["front-matter"]);
    assert_eq!(codes(&article("---\ntitle: Issue # to be renamed\n---\n")), [""; 0]);
}

#[test]
fn stray_nuls_do_not_hide_front_matter() {
    for padding in ["", " "] {
        let page = format!("---\naccess: private\n---\n\0a\0b\0c{padding}");
        assert!(article(page).front_matter.held_back.is_some());
    }
}
