//! The translations of the interface.

use std::collections::BTreeSet;

use toml::{Table, Value};

use crate::support::{ANN, BO, Files, Wiki, has, lacks, repository_file};

/// Each text of a string: itself, or its plural forms.
fn forms(string: &Value) -> Vec<&str> {
    match string {
        Value::Table(forms) => forms.values().flat_map(self::forms).collect(),
        other => Vec::from_iter(other.as_str()),
    }
}

fn placeholders(text: &str) -> BTreeSet<&str> {
    text.split(['{', '}']).skip(1).step_by(2).collect()
}

#[test]
fn every_translated_string_has_the_placeholders_and_forms_that_it_needs() {
    let english = std::fs::read_to_string(repository_file("themes/common/strings.toml")).unwrap();
    let english: Table = english.parse().unwrap();
    let languages = Files::of(&repository_file("themes/languages"));
    assert_eq!(languages.0.len(), 6);
    for file in languages.0.keys() {
        has(languages.text(file), &["Model-written"]);
        let has_plurals = !["ja.toml", "zh.toml"].contains(&file.as_str());
        let strings: Table = languages.text(file).parse().unwrap();
        assert_eq!(strings["months"].as_array().unwrap().len(), 12, "{file}");
        for (key, string) in strings.iter().filter(|(key, _)| *key != "months") {
            let Some(original) = english.get(key) else {
                // In English, these are shown as they are typed.
                let is_named = key.starts_with("callout_") || key.starts_with("trailer_");
                assert!(is_named, "{file}: nothing uses `{key}`");
                continue;
            };
            let names = string.as_table().map(|forms| Vec::from_iter(forms.keys().cloned()));
            let expected =
                (has_plurals && original.is_table()).then(|| vec!["one".into(), "other".into()]);
            assert_eq!(names, expected, "{file}: {key}");
            for form in forms(string) {
                assert_eq!(placeholders(form), placeholders(forms(original)[0]), "{file}: {key}");
            }
        }
    }
}

#[test]
fn the_language_picks_words_dates_and_plurals() {
    let counts = "{% for n in [0, 1, 2] %}{{ t.reply_count | fill(n=n) }};{% endfor %} \
        {{ t.tool_codex }} {{ t.home }}";
    let wiki = Wiki::new(&[
        ("a.md", "---\nlast_updated: 2026-03-04\n---\n"),
        ("a.talk.md", &format!("## T\n\nx\n{ANN}\n\ny\n{BO}\nTested-by: ann\n")),
        ("/theme/partials/footer.html", counts),
        ("/theme/strings.toml", "home = 'Own'"),
    ]);
    for (lang, date, counts) in [
        ("de-AT", "4. März 2026", "0 Antworten;1 Antwort;2 Antworten;"),
        ("fr", "4 mars 2026", "0 réponse;1 réponse;2 réponses;"),
        ("es", "4 de marzo de 2026", "0 respuestas;1 respuesta;2 respuestas;"),
        ("pt-BR", "4 de março de 2026", "0 respostas;1 resposta;2 respostas;"),
        ("ja", "2026年3月4日", "返信0件;返信1件;返信2件;"),
        ("zh-Hans", "2026年3月4日", "0 条回复;1 条回复;2 条回复;"),
        ("zh-TW", "4 March 2026", "0 replies;1 reply;2 replies;"),
        ("nl", "4 March 2026", "0 replies;1 reply;2 replies;"),
    ] {
        wiki.write("/talkwiki.toml", format!("lang = '{lang}'"));
        has(wiki.build().text("a.html"), &[date, &format!("{counts} Codex Own")]);
    }

    wiki.write("/talkwiki.toml", "lang = 'de'");
    std::fs::remove_file(wiki.path("/theme/strings.toml")).unwrap();
    let site = wiki.build();
    has(site.main("a.talk.html"), &["Getestet von"]);
    lacks(site.main("a.talk.html"), &["Tested"]);
    wiki.run(&["theme", "eject", "strings.toml"]).succeeded();
    assert!(wiki.build() == site);
}

#[test]
fn a_language_with_no_translation_draws_a_note() {
    let wiki = Wiki::new(&[("a.md", "")]);
    let is_noted = |lang: &str| {
        wiki.write("/talkwiki.toml", format!("lang = '{lang}'"));
        wiki.run(&["build", "--strict"]).succeeded().stderr.contains("no translation")
    };
    assert_eq!(["nl", "zh-TW", "en-GB", "de"].map(is_noted), [true, true, false, false]);
    wiki.write("/theme/strings.toml", "home = 'Start'");
    assert!(!is_noted("nl"));
}
