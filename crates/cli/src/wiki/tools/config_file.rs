//! Opens another tool's config file, and words the warnings about it.

use std::fs;
use std::path::Path;

use serde_json::Value;
use talkwiki_parser::config_data::{ConfigData, ConfigError};
use talkwiki_parser::{Code, Diagnostic, MAX_FILE_BYTES, Severity, revise};

/// A parsed YAML, TOML or JSON file.
pub struct ConfigFile<'a> {
    path: &'a Path,
    /// The top-level keys. Indexing gives `null` for a key that is not set.
    pub settings: Value,
    errors: Vec<ConfigError>,
    /// This is `None` if the file is there and cannot be read.
    text: Option<String>,
}

impl<'a> ConfigFile<'a> {
    /// Parses the file in the format that its extension names. One that cannot be read has no settings.
    pub fn open(path: &'a Path) -> Self {
        let text = read_text(path);
        let data = match path.extension().and_then(|extension| extension.to_str()) {
            Some("yml" | "yaml") => ConfigData::from_yaml(&text),
            Some("toml") => ConfigData::from_toml(&text),
            Some("json") => match serde_json::from_str(&text) {
                Ok(settings) => ConfigData { settings, errors: Vec::new() },
                // YAML reads JSON too, and forgives a comma at the end.
                Err(error) => ConfigData {
                    errors: vec![ConfigError::Syntax { message: error.to_string() }],
                    ..ConfigData::from_yaml(&text)
                },
            },
            _ => ConfigData::default(),
        };
        let text = (!is_unreadable(path)).then_some(text);
        Self { path, settings: data.settings.into(), errors: data.errors, text }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// The text at a JSON pointer such as `/book/title`.
    pub fn text(&self, pointer: &str) -> Option<String> {
        self.settings.pointer(pointer)?.as_str().map(str::to_owned)
    }

    /// Reports each of `keys`, which leave out pages, that a mistake in the file may have hidden.
    pub fn unread_exclusions(&self, keys: &[&str]) -> Vec<Diagnostic> {
        let is_in_doubt = |wanted: &&&str| {
            let Some(text) = &self.text else { return true };
            self.errors.iter().any(|error| match error {
                ConfigError::InvalidYaml { key } | ConfigError::TooLarge { key } => key == **wanted,
                ConfigError::Syntax { .. } => text.to_lowercase().contains(&wanted.to_lowercase()),
            })
        };
        keys.iter().filter(is_in_doubt).map(|key| unread_exclusion(self.path, key)).collect()
    }

    /// Reports what could not be read. A mistake under one of `important_keys` is a warning, since it
    /// changes which pages are listed. Any other is a note.
    pub fn problems(&self, important_keys: &[&str]) -> Vec<Diagnostic> {
        let report = |error: &ConfigError| {
            let (key, message, hint) = match error {
                ConfigError::InvalidYaml { key } => (
                    key.as_str(),
                    format!("`{key}` is not valid YAML, and may be misread"),
                    "check its quotes, and indent it with spaces",
                ),
                ConfigError::TooLarge { key } => (
                    key.as_str(),
                    format!("`{key}` is over the limit of 256 KiB, and is not read"),
                    "list pages in `SUMMARY.md`, and what to leave out in `talkwiki.toml`",
                ),
                ConfigError::Syntax { message } => (
                    "",
                    format!("this file has a syntax error, and may be misread: {message}"),
                    "mend it, or set `pages` and `title` in `talkwiki.toml`",
                ),
            };
            let report = if important_keys.contains(&key) { warning } else { note };
            report(self.path, message, hint)
        };
        if self.text.is_none() {
            let message = "this file cannot be opened, or is over the limit of 16 MiB";
            return vec![note(self.path, message, "set `pages` and `title` in `talkwiki.toml`")];
        }
        self.errors.iter().map(report).collect()
    }
}

/// The text of a file in any encoding. It is empty if the file cannot be read.
pub fn read_text(path: &Path) -> String {
    if is_unreadable(path) {
        return String::new();
    }
    revise::whole_text(&fs::read(path).unwrap_or_default())
}

pub fn warning(path: &Path, message: impl Into<String>, hint: &str) -> Diagnostic {
    Diagnostic::new(Code::ForeignSyntax, path.display().to_string(), message, hint)
}

pub fn note(path: &Path, message: impl Into<String>, hint: &str) -> Diagnostic {
    let mut note = warning(path, message, hint);
    note.severity = Severity::Note;
    note
}

/// Whether the file is there, and cannot be opened or is over the limit on size.
pub fn is_unreadable(path: &Path) -> bool {
    match fs::File::open(path).and_then(|file| file.metadata()) {
        Ok(metadata) => metadata.len() > MAX_FILE_BYTES as u64,
        Err(_) => path.symlink_metadata().is_ok(),
    }
}

/// The error that `setting` leaves out pages in a way that talkwiki cannot follow.
pub fn unread_exclusion(path: &Path, setting: &str) -> Diagnostic {
    Diagnostic::new(
        Code::UnreadExclusion,
        path.display().to_string(),
        format!("talkwiki cannot tell which pages `{setting}` keeps from being published"),
        "list them under `exclude` in `talkwiki.toml`; if there are none, set \
         `unread-exclusion = \"off\"` under `[checks]`",
    )
}

/// The strings of a list, or one string by itself.
pub fn texts(value: &Value) -> impl Iterator<Item = &str> {
    std::iter::once(value).chain(items(value)).filter_map(Value::as_str)
}

/// Compiles a tool's regular expression for paths.
pub fn path_regex(pattern: &str) -> Option<regex::bytes::Regex> {
    regex::bytes::RegexBuilder::new(pattern).unicode(false).build().ok()
}

/// The items of a list. Any other value has none.
pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
