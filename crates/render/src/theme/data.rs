//! The function `load_data`, which reads the files of the wiki's `data/` folder.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use talkwiki_parser::{Source, config_data, nearest};
use tera::{Kwargs, TeraResult, Value};

use super::{Layer, toml_value};

/// Why a file could not be parsed, and at which line.
type ParseError = (String, usize);
type Parser = fn(&str) -> Result<Value, ParseError>;

/// Each file by its path in the folder, with its value once a template has asked for that.
pub(super) struct Data(BTreeMap<String, (Source, OnceLock<Result<Value, String>>)>);

impl Data {
    pub(super) fn new(folder: &Layer) -> Self {
        let files = folder.sources(is_data_file);
        Self(files.map(|(name, source)| (name.to_owned(), (source, OnceLock::new()))).collect())
    }

    pub(super) fn load(&self, arguments: &Kwargs) -> TeraResult<Value> {
        super::filters::accept_only("load_data", arguments, &["path"])?;
        let path = arguments.must_get::<&str>("path")?.trim_start_matches("./");
        let found = self.0.get(path).or_else(|| self.0.get(path.strip_prefix("data/")?));
        let Some(((source, value), parse)) = found.zip(parser(path)) else {
            return Err(tera::Error::message(self.why_missing(path)));
        };
        let value = value.get_or_init(|| {
            parse(source.text()).map_err(|(cause, line)| {
                format!("`{}:{line}` cannot be read: {cause}", source.path())
            })
        });
        value.clone().map_err(tera::Error::message)
    }

    fn why_missing(&self, path: &str) -> String {
        if path.starts_with('/') || path.contains(':') || path.split('/').any(|name| name == "..") {
            return format!("`load_data` reads only from `data/`, and `{path}` is outside it");
        }
        if !is_data_file(path) {
            return format!("`load_data` reads YAML, TOML, JSON and CSV, and `{path}` is none");
        }
        let path = path.trim_start_matches("data/");
        let guess = nearest(path, self.0.keys().map(String::as_str));
        let guess = guess.map_or(String::new(), |name| format!("; did you mean `{name}`?"));
        format!("there is no file `data/{path}`{guess}")
    }
}

pub(super) fn is_data_file(path: &str) -> bool {
    parser(path).is_some()
}

fn parser(path: &str) -> Option<Parser> {
    Some(match path.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
        "yaml" | "yml" => yaml,
        "toml" => toml,
        "json" => json,
        "csv" => csv,
        _ => return None,
    })
}

fn yaml(text: &str) -> Result<Value, ParseError> {
    let value = config_data::yaml_value(text).map_err(|(cause, at)| (cause, line_at(text, at)))?;
    Ok(Value::from_serializable(&value))
}

fn toml(text: &str) -> Result<Value, ParseError> {
    text.parse().map(|table| toml_value(&table)).map_err(|error: toml::de::Error| {
        (error.message().to_owned(), line_at(text, error.span().unwrap_or_default().start))
    })
}

fn json(text: &str) -> Result<Value, ParseError> {
    let value: serde_json::Value =
        serde_json::from_str(text).map_err(|error| (error.to_string(), error.line()))?;
    Ok(Value::from_serializable(&value))
}

/// Gives `headers` and `records`, as Zola does, and `rows`, which are maps by header.
fn csv(text: &str) -> Result<Value, ParseError> {
    // Where the comma is the decimal mark, a spreadsheet separates fields with semicolons.
    let first_line = text.lines().next().unwrap_or_default();
    let count = |delimiter: &u8| {
        let unquoted = first_line.split('"').step_by(2).flat_map(str::bytes);
        unquoted.filter(|byte| byte == delimiter).count()
    };
    let delimiter = [b'\t', b';', b','].into_iter().max_by_key(count).unwrap_or(b',');
    let reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let line_of = |position: Option<&csv::Position>| position.map_or(1, |at| at.line() as usize);
    let mut lines = reader
        .into_records()
        .filter(|record| !record.as_ref().is_ok_and(is_no_row))
        .map(|record| record.map_err(|error| (error.to_string(), line_of(error.position()))));
    let headers = lines.next().transpose()?.unwrap_or_default();
    let mut headers = Vec::from_iter(&headers);
    while headers.pop_if(|header| header.is_empty()).is_some() {}

    let (mut records, mut rows) = (Vec::new(), Vec::new());
    for record in lines {
        let record = record?;
        if record.iter().skip(headers.len()).any(|field| !field.is_empty()) {
            let cause = "this row has more fields than the header".to_owned();
            return Err((cause, line_of(record.position())));
        }
        let fields = (0..headers.len()).map(|at| Value::from(record.get(at).unwrap_or_default()));
        let keys = headers.iter().map(|&header| header.to_owned().into());
        rows.push(Value::from(keys.zip(fields.clone()).collect::<tera::Map>()));
        records.push(Value::from(Vec::from_iter(fields)));
    }
    let headers = Value::from_serializable(&headers);
    let parts = [("headers", headers), ("records", records.into()), ("rows", rows.into())];
    Ok(parts.into_iter().map(|(key, part)| (key.into(), part)).collect::<tera::Map>().into())
}

/// Whether a line is empty but for separators, or is the `sep=;` that tells Excel of them.
fn is_no_row(record: &csv::StringRecord) -> bool {
    record.iter().enumerate().all(|(at, field)| field.is_empty() || (at, field) == (0, "sep="))
}

fn line_at(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}
