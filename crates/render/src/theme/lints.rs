//! Warnings of mistakes in a user's theme that raise no error, such as a misspelt file name.

use talkwiki_parser::{Code, Diagnostic, Severity, Source, nearest};

use super::{Hook, Layer, strings, templates};

/// Checks each layer above the first. The first is the built-in theme, which has the right names.
pub(super) fn check(layers: &[Layer]) -> Vec<Diagnostic> {
    let [built_in, user_layers @ ..] = layers else { return Vec::new() };
    let linter = Linter { built_in, user_layers };
    let mut warnings = Vec::new();
    for layer in user_layers.iter().filter(|layer| !layer.files.is_empty()) {
        warnings.extend(linter.misspelt_keys(layer));
        warnings.extend(linter.wrong_strings(layer));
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

/// A note if the interface stays in English, though `lang` is another language.
pub(super) fn missing_translation(layers: &[Layer], lang: &str) -> Option<Diagnostic> {
    let is_english = lang.split(['-', '_']).next()?.eq_ignore_ascii_case("en");
    let has_own_strings =
        layers.iter().any(|layer| !layer.is_built_in() && layer.has(strings::FILE));
    (!is_english && !has_own_strings && Layer::translation(lang).is_none()).then(|| {
        let message =
            format!("talkwiki has no translation for `{lang}`, so the interface is in English");
        let hint = "run `talkwiki theme eject strings.toml`, and translate that file";
        let mut note = Diagnostic::new(Code::ThemeSlip, "talkwiki.toml", message, hint);
        note.severity = Severity::Note;
        note
    })
}

/// The templates that lie where another generator would look for them, and that no other template
/// uses, each with its warning.
pub(super) fn misplaced_templates(layers: &[Layer]) -> Vec<(String, Diagnostic)> {
    let own = || layers.iter().filter(|layer| !layer.is_built_in());
    let all = own().flat_map(|layer| layer.sources(templates::is_template));
    let misplaced = all.filter_map(|(name, source)| {
        let (folders, file) = name.rsplit_once('/')?;
        let is_in = |names: &[&str]| folders.split('/').any(|folder| names.contains(&folder));
        let hint = if Hook::ALL.iter().any(|hook| hook.template() == name) {
            return None;
        } else if is_in(&["shortcodes", "_shortcodes", "component"]) {
            let stem = file.trim_end_matches(".html");
            format!("move it to `components/{file}`, and call it from an article with `::: {stem}`")
        } else if is_in(&["render", "_markup"]) {
            format!("the render hooks are `{}`", Hook::ALL.map(Hook::template).join("`, `"))
        } else {
            let (first, rest) = name.split_once('/')?;
            ["templates", "layouts", "_layouts"].contains(&first).then_some(())?;
            format!(
                "move it to `{}`, at the top of the theme",
                rest.trim_start_matches("_default/")
            )
        };
        let is_used = templates::tags(source.text()).any(|[keyword, _]| keyword == "component")
            || own().any(|layer| layer.mentions(name));
        let message = "nothing uses this template, because of where it is";
        let warning = Diagnostic::new(Code::ThemeSlip, source.path(), message, hint);
        (!is_used).then(|| (name.to_owned(), warning))
    });
    misplaced.collect()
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

    /// Warns of each string with a placeholder that nothing fills in, or with a form that cannot be
    /// shown.
    fn wrong_strings(&self, layer: &Layer) -> Vec<Diagnostic> {
        let Some((source, own)) = string_table(layer) else { return Vec::new() };
        let english = string_table(self.built_in).map(|(_, table)| table).unwrap_or_default();
        let check = |(key, string): (&String, &toml::Value)| {
            let mut filled = self.filled_in(key);
            if filled.is_empty() && !english.contains_key(key) {
                return None;
            }
            filled.extend(
                english.get(key).into_iter().flat_map(strings::placeholders).map(Into::into),
            );
            filled.sort();
            filled.dedup();
            let unfilled = strings::placeholders(string)
                .into_iter()
                .find(|name| !filled.iter().any(|known| known == name));
            let (message, hint) = match (unfilled, string.as_table()) {
                (Some(name), _) => (
                    format!("nothing fills in `{{{name}}}`"),
                    match filled.as_slice() {
                        [] => format!("`{key}` has no placeholders"),
                        names => format!("`{key}` has `{{{}}}`", names.join("}`, `{")),
                    },
                ),
                (None, Some(_)) if filled.is_empty() => {
                    (format!("`{key}` has no plural forms"), "write one text, in quotes".into())
                }
                (None, Some(forms)) => (
                    format!(
                        "`{}` is no plural form",
                        forms.keys().find(|form| !matches!(form.as_str(), "one" | "other"))?
                    ),
                    "the forms are `one` and `other`".into(),
                ),
                (None, None) => return None,
            };
            Some(source.diagnostic(Code::ThemeSlip, key_range(source.text(), key), message, hint))
        };
        own.iter().filter_map(check).collect()
    }

    /// The names of the arguments in each `t.KEY | fill(…)` of the user's templates.
    fn filled_in(&self, key: &str) -> Vec<String> {
        let variable = format!("t.{key}");
        let all = self.user_layers.iter().flat_map(|layer| layer.sources(templates::is_template));
        let mut names = Vec::new();
        for (_, template) in all {
            let calls = template.text().split(&variable).skip(1).filter_map(|rest| {
                let call =
                    rest.trim_start().strip_prefix('|')?.trim_start().strip_prefix("fill(")?;
                call.split(['}', '%']).next()
            });
            let arguments = calls.flat_map(|call| call.split(','));
            names.extend(
                arguments.filter_map(|text| Some(text.split_once('=')?.0.trim().to_owned())),
            );
        }
        names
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
        self.user_layers.iter().any(|layer| layer.mentions(name))
    }
}

/// The layer's `strings.toml`, and what it holds.
fn string_table(layer: &Layer) -> Option<(Source, toml::Table)> {
    let (_, source) = layer.sources(|name| name == strings::FILE).next()?;
    let table = source.text().parse().ok()?;
    Some((source, table))
}

fn string_keys(layer: &Layer) -> Vec<String> {
    string_table(layer).into_iter().flat_map(|(_, table)| table).map(|(key, _)| key).collect()
}

/// Where the top-level `key` stands in the TOML `text`.
fn key_range(text: &str, key: &str) -> std::ops::Range<usize> {
    let table = toml::de::DeTable::parse(text).ok();
    let mut keys = table.iter().flat_map(|table| table.get_ref().keys());
    keys.find(|known| known.get_ref() == key).map_or(0..0, |known| known.span())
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
