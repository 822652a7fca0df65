//! Warnings of mistakes in a user's theme that raise no error, such as a misspelt file name.

use talkwiki_parser::{Code, Diagnostic, Source, nearest};

use super::{Layer, strings, templates};

/// Checks each layer above the first. The first is the built-in theme, which has the right names.
pub(super) fn check(layers: &[Layer]) -> Vec<Diagnostic> {
    let [built_in, user_layers @ ..] = layers else { return Vec::new() };
    let linter = Linter { built_in, user_layers };
    let mut warnings = Vec::new();
    for layer in user_layers.iter().filter(|layer| !layer.files.is_empty()) {
        warnings.extend(linter.misspelt_keys(layer));
        warnings.extend(linter.misspelt_templates(layer));
        let pages = layer.sources(|name| linter.is_rendered_as_page(name));
        warnings.extend(pages.filter_map(|(name, page)| blocks_without_extends(name, &page)));
        if !layer.has("article.html") {
            let bases = layer.sources(|name| name == "base.html");
            warnings.extend(bases.filter_map(|(_, base)| missing_content_block(&base)));
        }
        let stylesheets = layer.sources(|name| name.ends_with(".css"));
        warnings.extend(stylesheets.filter_map(|(_, stylesheet)| css_import(&stylesheet)));
    }
    warnings
}

/// The checks that compare one layer with the others.
struct Linter<'a> {
    built_in: &'a Layer,
    user_layers: &'a [Layer],
}

impl Linter<'_> {
    fn misspelt_keys(&self, layer: &Layer) -> Vec<Diagnostic> {
        let known = string_keys(self.built_in);
        let check = |key: &String| self.misspelling(layer, strings::FILE, key, &known);
        string_keys(layer).iter().filter_map(check).collect()
    }

    fn misspelt_templates(&self, layer: &Layer) -> Vec<Diagnostic> {
        let known = template_stems(self.built_in);
        let check = |stem: &String| self.misspelling(layer, &format!("{stem}.html"), stem, &known);
        // A short name is often close to a built-in one by chance, as `task` is to `talk`.
        template_stems(layer).iter().filter(|stem| stem.len() > 4).filter_map(check).collect()
    }

    /// A warning if `name` is close to one of the `known` names, and no template uses it.
    fn misspelling(
        &self,
        layer: &Layer,
        file: &str,
        name: &str,
        known: &[String],
    ) -> Option<Diagnostic> {
        let meant = nearest(name, known.iter().map(String::as_str))?;
        (meant != name && !self.is_mentioned(name)).then(|| {
            Diagnostic::new(
                Code::ThemeSlip,
                format!("{}/{file}", layer.folder),
                format!("nothing uses `{name}`"),
                format!("did you mean `{meant}`?"),
            )
        })
    }

    /// Whether the template `name` makes pages, and is not just there to be extended or included.
    fn is_rendered_as_page(&self, name: &str) -> bool {
        templates::is_page(name) && (self.built_in.has(name) || !self.is_mentioned(name))
    }

    /// Whether any of the user's templates has `name` in its text.
    fn is_mentioned(&self, name: &str) -> bool {
        let mut all =
            self.user_layers.iter().flat_map(|layer| layer.sources(templates::is_template));
        all.any(|(_, template)| template.text().contains(name))
    }
}

/// The keys of the layer's `strings.toml`.
fn string_keys(layer: &Layer) -> Vec<String> {
    let files = layer.sources(|name| name == strings::FILE);
    let tables = files.filter_map(|(_, source)| source.text().parse::<toml::Table>().ok());
    tables.flatten().map(|(key, _)| key).collect()
}

/// The paths of the layer's templates, without `.html`. A component may have any name.
fn template_stems(layer: &Layer) -> Vec<String> {
    let stems = layer.files.iter().filter_map(|(name, _)| name.strip_suffix(".html"));
    stems.filter(|stem| !stem.starts_with(super::COMPONENTS)).map(Into::into).collect()
}

/// A warning if the template only fills blocks, and extends nothing that has them.
fn blocks_without_extends(name: &str, template: &Source) -> Option<Diagnostic> {
    let text = template.text();
    let first_tag = text.find("{%")?;
    let before_tags = text[..first_tag].rsplit("#}").next()?;
    let has_only_blocks = before_tags.trim().is_empty()
        && templates::tags(text).next()?[0] == "block"
        && templates::tags(text).last()?[0] == "endblock"
        && !templates::tags(text).any(|[keyword, _]| keyword == "extends")
        && !["<html", "<!doctype", "<body"].iter().any(|tag| text.to_lowercase().contains(tag));
    has_only_blocks.then(|| {
        template.diagnostic(
            Code::ThemeSlip,
            first_tag..first_tag + 2,
            "this template has only blocks and extends nothing, so its pages have nothing else",
            format!(
                "start it with `{{% extends \"{name}\" %}}`, or with the template that it adds to"
            ),
        )
    })
}

/// A warning if `base.html` has no way to show an article's text.
fn missing_content_block(base: &Source) -> Option<Diagnostic> {
    let text = base.text();
    let prints_article = text.contains("article") && text.contains(".content");
    let may_have_block = templates::tags(text)
        .any(|words| words == ["block", "content"] || matches!(words[0], "extends" | "include"));
    (!prints_article && !may_have_block).then(|| {
        base.diagnostic(
            Code::ThemeSlip,
            0..0,
            "this template has no block `content`, so no page's text is shown",
            "add `{% block content %}{% endblock %}`, or start it with `{% extends \"base.html\" %}`",
        )
    })
}

/// A warning of `@import`, which a browser ignores anywhere but at the top of the joined stylesheet.
fn css_import(stylesheet: &Source) -> Option<Diagnostic> {
    let start = stylesheet.text().find("@import")?;
    Some(stylesheet.diagnostic(
        Code::ThemeSlip,
        start..start + "@import".len(),
        "`@import` has no effect in a theme",
        "every `.css` file in the theme is included already; put fonts under `assets/`",
    ))
}
