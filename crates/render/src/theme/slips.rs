//! Mistakes in a theme that would otherwise just do nothing.

use talkwiki_parser::{Code, Diagnostic, Source, nearest};

use super::{Layer, strings, templates};

/// `layers` start with the built-in theme, whose names are the ones to be spelled right.
pub(super) fn find(layers: &[Layer]) -> Vec<Diagnostic> {
    let [built_in, own @ ..] = layers else { return Vec::new() };
    let keys = |layer: &Layer| {
        let tables = layer
            .sources(|name| name == strings::FILE)
            .filter_map(|(_, source)| source.text().parse().ok());
        tables
            .flat_map(|table: toml::Table| table.into_iter().map(|(key, _)| key))
            .collect::<Vec<_>>()
    };
    // A new name that the theme's own templates mention is meant.
    let is_mentioned = |name: &str| {
        own.iter()
            .flat_map(|layer| layer.sources(templates::is_template))
            .any(|(_, source)| source.text().contains(name))
    };
    let slip = |file: String, name: &str, known: &[String]| {
        let meant = nearest(name, known.iter().map(String::as_str)).filter(|meant| {
            *meant != name
                && (name.len() > 4 || file.ends_with(strings::FILE))
                && !is_mentioned(name)
        })?;
        Some(Diagnostic::new(
            Code::ThemeSlip,
            file,
            format!("nothing uses `{name}`"),
            format!("did you mean `{meant}`?"),
        ))
    };
    let mut found = Vec::new();
    for layer in own.iter().filter(|layer| !layer.files.is_empty()) {
        let path = |name: &str| format!("{}/{name}", layer.folder);
        let stems = |layer: &Layer| {
            layer
                .files
                .iter()
                .filter_map(|(name, _)| Some(name.strip_suffix(".html")?.to_owned()))
                .collect::<Vec<_>>()
        };
        let (known_keys, known_stems) = (keys(built_in), stems(built_in));
        found.extend(
            keys(layer).iter().filter_map(|key| slip(path(strings::FILE), key, &known_keys)),
        );
        found.extend(
            stems(layer)
                .iter()
                .filter_map(|stem| slip(path(&format!("{stem}.html")), stem, &known_stems)),
        );
        let is_own_page = |name: &str| {
            templates::is_page(name)
                && (known_stems.iter().any(|stem| name.strip_suffix(".html") == Some(stem))
                    || !is_mentioned(name))
        };
        found.extend(
            layer.sources(is_own_page).filter_map(|(name, source)| blocks_alone(name, &source)),
        );
        let has_own_articles = layer.files.iter().any(|(name, _)| name == "article.html");
        found.extend(
            layer
                .sources(|name| name == "base.html" && !has_own_articles)
                .filter_map(|(_, source)| without_content(&source)),
        );
        found.extend(layer.sources(|name| name.ends_with(".css")).filter_map(|(_, source)| {
            let at = source.text().find("@import")?;
            let hint =
                "every `.css` file in the theme is included already; put fonts under `assets/`";
            Some(source.diagnostic(
                Code::ThemeSlip,
                at..at + "@import".len(),
                "`@import` has no effect in a theme",
                hint,
            ))
        }));
    }
    found
}

/// A page that only fills blocks, and extends nothing that has them.
fn blocks_alone(name: &str, source: &Source) -> Option<Diagnostic> {
    let text = source.text();
    let at = text.find("{%")?;
    let is_alone = text[..at].rsplit("#}").next()?.trim().is_empty()
        && templates::tags(text).next()?[0] == "block"
        && templates::tags(text).last()?[0] == "endblock"
        && !templates::tags(text).any(|[word, _]| word == "extends")
        && !["<html", "<!doctype", "<body"].iter().any(|whole| text.to_lowercase().contains(whole));
    is_alone.then(|| {
        source.diagnostic(
            Code::ThemeSlip,
            at..at + 2,
            "this template has only blocks and extends nothing, so its pages have nothing else",
            format!(
                "start it with `{{% extends \"{name}\" %}}`, or with the template that it adds to"
            ),
        )
    })
}

/// A frame that has no place for an article's text.
fn without_content(base: &Source) -> Option<Diagnostic> {
    let text = base.text();
    let has_place = text.contains("article") && text.contains(".content")
        || templates::tags(text).any(|words| {
            words == ["block", "content"] || matches!(words[0], "extends" | "include")
        });
    let hint =
        "add `{% block content %}{% endblock %}`, or start it with `{% extends \"base.html\" %}`";
    (!has_place).then(|| {
        base.diagnostic(
            Code::ThemeSlip,
            0..0,
            "this template has no block `content`, so no page's text is shown",
            hint,
        )
    })
}
