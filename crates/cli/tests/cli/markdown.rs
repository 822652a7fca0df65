//! The Markdown cases that need a whole build: limits, encodings, and what reaches other outputs.
//! The rest are in `crates/render/tests/specs`.

use crate::support::{Wiki, between, has, in_order, lacks, values};

fn html(markdown: &str) -> String {
    Wiki::new(&[("a.md", markdown)]).build().body("a.html").to_owned()
}

#[test]
fn the_page_shows_its_table_of_contents() {
    let site = Wiki::new(&[("a.md", "## Reply\n## Reply\n## 🌊")]).build();
    let contents = between(site.text("a.html"), "class=\"toc\"", "</nav>");
    assert_eq!(values(contents, "href"), ["#reply", "#reply-1", "#section"]);
}

#[test]
fn a_line_too_long_to_highlight_is_shown_plain() {
    let page = format!("```js\n{}<b>\n```", "a=(".repeat(70_000));
    let (site, run) = Wiki::new(&[("a.md", &page)]).build_warning(&["highlighting"]);
    has(&run.stderr, &["pages/a.md:1", "4 KiB"]);
    lacks(site.body("a.html"), &["<span", "<b>"]);
}

#[test]
fn formulas_nested_past_the_limit_are_reported() {
    let deep = format!("${}x$ ${}x$", "\\sqrt".repeat(3000), "\\not ".repeat(3000));
    Wiki::new(&[("a.md", &deep)]).build_warning(&["math"; 2]);
}

#[test]
fn embeds_stop_at_the_limit_on_size() {
    let wiki = Wiki::new(&[("big.md", &"x".repeat(6 << 20)), ("a.md", &"![[big]]\n\n".repeat(3))]);
    has(&wiki.build_warning(&["embed"]).1.stderr, &["16 MiB"]);
}

#[test]
fn a_password_in_front_matter_holds_the_page_back() {
    let wiki = Wiki::new(&[
        ("a.md", "---\npassword: opensesame\n---\nHushwords.\n"),
        ("b.md", "Public.\n"),
    ]);
    let site = wiki.build();
    has(site.text("llms-full.txt"), &["Public"]);
    lacks(site.text("llms-full.txt"), &["Hushwords", "opensesame"]);
}

#[test]
fn an_obsidian_folder_turns_on_tags_and_line_breaks() {
    let wiki = Wiki::new(&[("a.md", "About #sea/kelp\nnext"), (".obsidian/app.json", "{}")]);
    let site = wiki.build();
    in_order(site.body("a.html"), &["special/tags/sea-kelp", "#sea/kelp</a><br", "next"]);
    assert_eq!(site.json("pages.json")["pages"][0]["tags"], serde_json::json!(["sea/kelp"]));
    wiki.write(".obsidian/app.json", r#"{"strictLineBreaks": true}"#);
    lacks(wiki.build().body("a.html"), &["<br"]);
}

#[test]
fn cleaning_keeps_what_the_renderer_wrote() {
    let text = "## H\n\n> [!tip]- T\n> ==x== $\\frac{a}{b}$[^n]\n\n```rs\nfn\n```\n\n| a |\n|--:|\n\n[^n]: N\n";
    let (plain, cleaned) = (html(text), html(&format!("{text}\n<br>")));
    for attribute in ["class", "id", "href", "tabindex", "data-callout", "aria-label"] {
        assert_eq!(values(&plain, attribute), values(&cleaned, attribute));
    }
    has(&cleaned, &["<mfrac>", "<mark>", "text-align:right"]);
}

#[test]
fn page_text_is_neither_template_nor_markup() {
    let site = Wiki::new(&[("a.md", "---\ntitle: '<i>\"{{ 6 * 7 }}'\ntags: ['<i>']\nsummary: '\"><i>'\n---\n{{ 6 * 7 }} {% oops %}")]).build();
    has(site.body("a.html"), &["{{ 6 * 7 }} {% oops %}"]);
    assert!(
        site.holding("<i>").iter().all(|path| !path.ends_with(".html") && !path.ends_with(".xml"))
    );
}

#[test]
fn line_ends_and_encodings_do_not_change_the_site() {
    let text = "---\ntitle: Kelp é\n---\n~~~rust\n/* a\nb */\n~~~\n";
    let clean = Wiki::new(&[("a.md", text)]).build();
    let wiki = Wiki::new(&[]);
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    wiki.write("a.md", windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert!(wiki.build() == clean);
}

#[test]
fn code_pages_are_guessed_and_the_language_tips_the_guess() {
    let wiki = Wiki::new(&[]);
    let read = |bytes: &[u8]| {
        wiki.write("a.md", bytes);
        wiki.build_warning(&["encoding"]).0.body("a.html").to_owned()
    };
    let russian = b"\xcf\xf0\xe8\xe2\xe5\xf2, \xec\xe8\xf0\n";
    assert_eq!(read(&[&russian[..], "— да".as_bytes()].concat()), "<p>Привет, мир\n— да</p>");
    assert_eq!(read(b"\xc4\xe3\xba\xc3\xa3\xac\xca\xc0\xbd\xe7\xa1\xa3"), "<p>你好，世界。</p>");
    assert_eq!(
        read(b"\x82\xb1\x82\xf1\x82\xc9\x82\xbf\x82\xcd\x90\xa2\x8aE"),
        "<p>こんにちは世界</p>"
    );
    assert_eq!(read(b"\xbe\xc8\xb3\xe7\xc7\xcf\xbc\xbc\xbf\xe4"), "<p>안녕하세요</p>");
    assert_eq!(read(b"\xcd\xe5\xf2"), "<p>Íåò</p>");
    assert_eq!(read(b"---\nlang: ru\n---\n\xcd\xe5\xf2"), "<p>Нет</p>");
    wiki.write("/talkwiki.toml", "lang = 'ru'");
    assert_eq!(read(b"\xcd\xe5\xf2"), "<p>Нет</p>");
}
