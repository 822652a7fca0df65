//! `talkwiki.toml`.

use crate::support::{Wiki, has};

fn with(config: &str) -> Wiki {
    Wiki::new(&[("a.md", "[[gone]]"), ("/talkwiki.toml", config)])
}

#[test]
fn a_mistake_is_shown_with_its_line_and_cure() {
    for (config, parts) in [
        ("lang = 'en'\ntitel = 'x'", ["talkwiki.toml:2:1", "did you mean `title`?"]),
        ("[hosting]\nmax_file = 1", ["talkwiki.toml:2:1", "did you mean `max_files`?"]),
        ("base_url = 'example.org'", ["talkwiki.toml:1:12", "https://example.org/wiki/"]),
        ("repository = 'git@host:o/r'", ["not a web address", "https://github.com/team/wiki"]),
        ("prefixes.X = 'blu'", ["unknown value", "did you mean `blue`?"]),
        ("checks.missing-pag = 'off'", ["unknown rule", "did you mean `missing-page`?"]),
        ("checks.limit = 'off'", ["talkwiki.toml:1", "always an error"]),
        ("theme = 'nope'", ["no theme or folder `nope`", "`plain`"]),
        ("title = My wiki", ["talkwiki.toml:1", "in quotes"]),
    ] {
        with(config).run(&["build"]).failed(&parts);
    }
}

#[test]
fn each_rule_has_a_level() {
    with("checks.missing-page = 'off'").build();
    with("checks.missing-page = 'error'").run(&["build"]).failed(&["error[missing-page]"]);
}

#[test]
fn the_config_is_read_however_it_was_saved() {
    let wiki = Wiki::new(&[("a.md", "")]);
    let text = "\u{FEFF}title = \"Marée\"\r\nlang = \"ar\"";
    wiki.write(
        "/talkwiki.toml",
        text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(),
    );
    has(wiki.build().text("a.html"), &["a · Marée</title>", "<html lang=\"ar\" dir=\"rtl\">"]);
}

#[test]
fn a_value_that_would_quietly_fail_is_named_with_its_cure() {
    for (config, cure) in [
        ("lang = 'German'", "like `en`"),
        ("links = [{ title = 'S', url = 'status.example.org' }]", "https://status.example.org"),
        ("links = ['https://example.org']", "title = "),
        ("html_links = 'true'", "without quotes"),
        ("[hosting]\nhtml_links = true", "above the first"),
        ("[checks]\ntitle = 'Mine'", "above the first"),
        ("logo = 'logo.png'", "add it under `static/`"),
    ] {
        let wiki = Wiki::new(&[("index.md", ""), ("a.md", ""), ("/talkwiki.toml", config)]);
        wiki.run(&["check", "--strict"]).failed(&["talkwiki.toml", cure]);
    }
    Wiki::new(&[("index.md", ""), ("/Talkwiki.toml", "")]).build_warning(&["skipped-file"]);
    let site = Wiki::new(&[("index.md", ""), ("/talkwiki.toml", "lang = 'ar_EG'")]).build();
    assert!(site.text("index.html").contains(r#"lang="ar-EG" dir="rtl""#));
}

#[test]
fn a_character_that_only_looks_like_a_space_or_a_quote_is_named() {
    for (line, name) in [
        ("title =\u{a0}\"Harbour\"", "no-break space"),
        ("title\u{3000}= 'Harbour'", "unusual space"),
        ("title = 'Harbour'\u{200b}", "invisible character"),
        ("title = “Harbour”", "curly quote"),
        ("titel = 'Ann’s\u{a0}harbour'", "did you mean `title`"),
    ] {
        Wiki::new(&[("a.md", ""), ("/talkwiki.toml", line)]).run(&["build"]).failed(&[name]);
    }
}
