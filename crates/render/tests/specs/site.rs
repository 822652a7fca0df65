//! Indexes an example's files as a wiki, in memory, and renders parts of it as text.

use std::sync::{Arc, LazyLock};

use serde_json::Value;
use talkwiki_parser::{Code, Diagnostic, Document, FileName, Source};
use talkwiki_render::{Config, Inputs, Layer, Output, PageFile, Site, Theme};

use crate::example::Files;

const CONFIG_FILE: &str = "talkwiki.toml";

static THEME: LazyLock<Arc<Theme>> = LazyLock::new(|| {
    let layers = [Layer::built_in("default").unwrap()];
    Theme::load(&layers, &Config::default(), &mut Vec::new()).unwrap().into()
});

pub struct ExampleSite(Site);

impl ExampleSite {
    pub fn new(files: &Files) -> Self {
        let text_of = |path: &str| files.get(path).cloned().unwrap_or_default();
        let mut config = Config::parse(&Source::new(CONFIG_FILE, &text_of(CONFIG_FILE))).unwrap();
        config.adopted.tool = config.dialect;

        let includer = |from: &str, target: &str| include(files, from, target);
        let (mut pages, mut other_files) = (Vec::new(), Vec::new());
        for (path, text) in files {
            if path.starts_with("pages/") && FileName::parse(path).is_some() {
                let document = Document::parse_as(
                    path,
                    text.as_bytes(),
                    config.dialect,
                    &config.lang,
                    &includer,
                );
                pages.push(Arc::new(PageFile::new(document)));
            } else if path.starts_with("pages/") || path.starts_with("static/") {
                other_files.push(path.clone());
            }
        }
        Self(Site::new(Inputs {
            theme: theme(files, &config),
            config: config.into(),
            files: pages,
            other_files,
            own_headers: text_of("static/_headers"),
            own_redirects: text_of("static/_redirects"),
            history: Arc::default(),
            private: false,
        }))
    }

    /// The text of an article, or the texts of a talk page one after the other.
    pub fn html(&self, page: &str) -> String {
        let context = self.context(page);
        let mut texts = vec![&context["article"]["content"], &context["talk"]["introduction"]];
        for topic in items(&context["talk"]["topics"]) {
            texts.push(&topic["subject"]);
            for post in items(&topic["posts"]) {
                texts.push(&post["content"]);
                texts.extend(items(&post["trailers"]).map(|trailer| &trailer["value"]));
            }
        }
        Vec::from_iter(texts.into_iter().filter_map(Value::as_str).map(str::trim_end)).join("\n")
    }

    /// A template variable as JSON: a list has a line for each item, and empty fields are left out.
    pub fn variable(&self, page: &str, name: &str) -> String {
        let context = self.context(page);
        let value = context.pointer(&format!("/{}", name.replace('.', "/")));
        let mut value = value.unwrap_or_else(|| panic!("`{page}` has no `{name}`")).clone();
        remove_empty_fields(&mut value);
        match value.as_array().filter(|list| !list.is_empty()) {
            Some(list) => {
                let lines = Vec::from_iter(list.iter().map(|item| format!("  {item}")));
                format!("[\n{}\n]", lines.join(",\n"))
            }
            None => value.to_string(),
        }
    }

    pub fn file(&self, path: &str) -> String {
        let route = self.0.route(path).unwrap_or_else(|| panic!("the site has no `{path}`"));
        match self.0.render(&route, &mut Vec::new()).unwrap() {
            Output::Bytes(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
            Output::Copy(source) => format!("A copy of {source}"),
        }
    }

    /// What a build would report, in its order.
    pub fn diagnostics(&self) -> String {
        let mut found = self.0.diagnostics();
        for page in self.0.pages() {
            for file in page.article().into_iter().chain(page.talk()) {
                self.0.render(&self.0.route_of(file.path()).unwrap(), &mut found).unwrap();
            }
        }
        found.retain(|diagnostic| diagnostic.code != Code::NoBaseUrl);
        found.sort();
        found.dedup();
        found.into_iter().filter_map(|found| self.0.config().leveled(found)).map(describe).collect()
    }

    fn context(&self, page: &str) -> Value {
        let route = self.0.route_of(page).unwrap_or_else(|| panic!("`{page}` is not published"));
        self.0.context(&route).unwrap()
    }
}

/// The default theme, under the example's own `theme/` folder if it has one.
fn theme(files: &Files, config: &Config) -> Arc<Theme> {
    let own = files.iter().filter_map(|(path, text)| {
        Some((path.strip_prefix("theme/")?.to_owned(), text.clone().into_bytes()))
    });
    let own = Layer { folder: "theme".into(), files: own.collect() };
    if own.files.is_empty() {
        return Arc::clone(&THEME);
    }
    let layers = [Layer::built_in("default").unwrap(), own];
    Theme::load(&layers, config, &mut Vec::new()).unwrap().into()
}

/// Finds `target` beside the file that includes it, or else from the wiki's root. The command has
/// further rules, about what may be included, and its own tests of them.
fn include(files: &Files, from: &str, target: &str) -> Result<(String, String), String> {
    let mut beside = Vec::from_iter(from.split('/'));
    beside.pop();
    for segment in target.split('/').filter(|segment| *segment != ".") {
        if segment == ".." {
            beside.pop();
        } else {
            beside.push(segment);
        }
    }
    let from_root = target.trim_start_matches(['@', '/']).to_owned();
    let found = [beside.join("/"), from_root].into_iter().find(|path| files.contains_key(path));
    let path = found.ok_or("the wiki has no such file")?;
    Ok((path.clone(), files[&path].clone()))
}

fn describe(diagnostic: Diagnostic) -> String {
    let Diagnostic { file, location, severity, code, message, hint, .. } = diagnostic;
    let position = location.map(|at| format!(":{}:{}", at.line, at.column)).unwrap_or_default();
    format!("{file}{position}: {}[{}]: {message}\n  {hint}\n", severity.name(), code.name())
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn remove_empty_fields(value: &mut Value) {
    match value {
        Value::Array(list) => list.iter_mut().for_each(remove_empty_fields),
        Value::Object(fields) => {
            fields.retain(|_, field| !field.is_null() && *field != Value::Array(Vec::new()));
            fields.values_mut().for_each(remove_empty_fields);
        }
        _ => {}
    }
}
