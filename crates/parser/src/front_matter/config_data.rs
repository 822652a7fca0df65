//! Reads other tools' YAML and TOML config files, with the parsers that read front matter.
//!
//! One mistake in a file does not hide its other settings, which may keep pages from being published.
#![doc(hidden)]

use serde_json::{Map, Value};

use super::{MAX_BYTES, ParseError, recover, toml, yaml};

/// The settings of a config file.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct ConfigData {
    /// The top-level keys. A YAML value with a tag, such as `!ENV x`, becomes `{"!ENV": "x"}`.
    pub settings: Map<String, Value>,
    /// What could not be read.
    pub errors: Vec<ConfigError>,
}

/// A part of a config file that could not be read.
#[doc(hidden)]
#[derive(Debug)]
pub enum ConfigError {
    /// The value of this top-level key is not valid YAML, and was read line by line.
    InvalidYaml { key: String },
    /// The value of this top-level key is over the limit on size, and was not read.
    TooLarge { key: String },
    /// The file has a syntax error that is tied to no key.
    Syntax { message: String },
}

impl ConfigData {
    /// Parses YAML. If the file as a whole is not valid, each top-level key is parsed by itself.
    pub fn from_yaml(text: &str) -> Self {
        let parse = |text: &str| {
            if text.len() > MAX_BYTES { Err(ParseError::TooLarge) } else { yaml::config(text) }
        };
        if let Ok(settings) = parse(text) {
            return Self { settings, errors: Vec::new() };
        }
        let mut data = Self::default();
        for section in top_level_sections(text) {
            let key = section.split(':').next().unwrap_or_default().to_owned();
            match parse(&section) {
                Ok(settings) => data.settings.extend(settings),
                Err(ParseError::TooLarge) => data.errors.push(ConfigError::TooLarge { key }),
                Err(ParseError::Syntax { .. }) => {
                    let recovered = recover::entries(&section).into_iter().next();
                    data.settings.extend(recovered.map(|entry| (entry.key, entry.value)));
                    data.errors.push(ConfigError::InvalidYaml { key });
                }
            }
        }
        data
    }

    /// Parses TOML, and keeps what the parser can recover after a syntax error.
    pub fn from_toml(text: &str) -> Self {
        let (settings, error) = toml::config(text);
        Self {
            settings,
            errors: Vec::from_iter(error.map(|message| ConfigError::Syntax { message })),
        }
    }
}

/// Parses a YAML data file. An error has its cause and its offset.
#[doc(hidden)]
pub fn yaml_value(text: &str) -> Result<Value, (String, usize)> {
    yaml::data(text).map_err(|error| match error {
        ParseError::Syntax { message, offset } => (message, offset),
        ParseError::TooLarge => ("its aliases repeat too much".to_owned(), 0),
    })
}

/// Splits YAML before each line that starts with a letter, which is where a top-level key starts.
fn top_level_sections(text: &str) -> Vec<String> {
    let lines = Vec::from_iter(text.lines().filter(|line| *line != "---"));
    let sections = lines.chunk_by(|_, next| !next.starts_with(char::is_alphabetic));
    sections.map(|lines| lines.join("\n") + "\n").collect()
}
