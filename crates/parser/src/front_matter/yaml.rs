//! Parses YAML into JSON values. This is the one module that uses `serde_yaml`, which is no longer
//! maintained.

use std::cell::Cell;
use std::fmt;

use serde::de::{
    self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};
use serde_json::{Map, Value};

use super::{Entry, MAX_BYTES, ParseError};

/// Brackets nested deeper than this take libyaml quadratic time to refuse.
const MAX_BRACKET_DEPTH: usize = 128;

pub(super) fn entries(text: &str) -> Result<Vec<Entry>, ParseError> {
    let values = read(text, Purpose::FrontMatter, None)?;
    // YAML forgets how a number was spelled, unless it is asked for a string in the first place.
    let as_typed = if has_number_or_boolean(&values) {
        read(text, Purpose::FrontMatter, Some(&values))?
    } else {
        values.clone()
    };
    let (Value::Object(values), Value::Object(as_typed)) = (values, as_typed) else {
        let is_empty = text.lines().all(|line| line.trim().is_empty() || line.starts_with('#'));
        let fault = ParseError::Syntax { message: "expected `key: value` lines".into(), offset: 0 };
        return if is_empty { Ok(Vec::new()) } else { Err(fault) };
    };
    let pairs = values.into_iter().zip(as_typed.into_values());
    Ok(pairs.map(|((key, value), as_typed)| Entry { key, value, as_typed }).collect())
}

/// Parses another tool's config file.
pub(super) fn config(text: &str) -> Result<Map<String, Value>, ParseError> {
    match read(text, Purpose::Config, None)? {
        Value::Object(settings) => Ok(settings),
        Value::Null => Ok(Map::new()),
        _ => Err(ParseError::Syntax { message: "expected `key: value` lines".into(), offset: 0 }),
    }
}

/// Parses a data file, which may hold any value.
pub(super) fn data(text: &str) -> Result<Value, ParseError> {
    read(text, Purpose::Config, None)
}

/// What a YAML text is for, which decides how strictly it is read.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// A tag or a repeated key is an error, since it could make a page's access unclear.
    FrontMatter,
    /// As in the tools that read such files, tags are allowed, `<<` merges, and a repeated key's last
    /// value wins.
    Config,
}

fn max_bracket_depth(text: &str) -> usize {
    let depths = text.bytes().scan(0_usize, |depth, byte| {
        match byte {
            b'[' | b'{' => *depth += 1,
            b']' | b'}' => *depth = depth.saturating_sub(1),
            _ => {}
        }
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}

fn has_number_or_boolean(value: &Value) -> bool {
    match value {
        Value::Number(_) | Value::Bool(_) => true,
        Value::Array(items) => items.iter().any(has_number_or_boolean),
        Value::Object(map) => map.values().any(has_number_or_boolean),
        Value::Null | Value::String(_) => false,
    }
}

fn read(text: &str, purpose: Purpose, shape: Option<&Value>) -> Result<Value, ParseError> {
    if max_bracket_depth(text) > MAX_BRACKET_DEPTH {
        return Err(ParseError::Syntax { message: "brackets nest too deeply".into(), offset: 0 });
    }
    let budget = Cell::new(Some(4 * MAX_BYTES.max(text.len())));
    let seed = ValueSeed { purpose, budget: &budget, shape };
    seed.deserialize(serde_yaml::Deserializer::from_str(text)).map_err(|error| {
        let message = error.to_string();
        if budget.get().is_none() || message.starts_with("repetition limit") {
            return ParseError::TooLarge;
        }
        // The line in the message counts from the fence, not from the top of the file.
        let cause = message.split(" at line ").next().unwrap_or_default();
        let offset = error.location().map_or(0, |location| location.index());
        ParseError::Syntax { message: cause.to_owned(), offset }
    })
}

/// Deserializes one YAML value as JSON.
#[derive(Clone, Copy)]
struct ValueSeed<'a> {
    purpose: Purpose,
    /// The bytes that may still be produced, which stops aliases from expanding without limit. It
    /// is `None` once it is used up.
    budget: &'a Cell<Option<usize>>,
    /// This value as an earlier pass read it. Where that has a number or a boolean, this pass reads
    /// the text that was typed.
    shape: Option<&'a Value>,
}

impl ValueSeed<'_> {
    fn spend<E: de::Error>(self, bytes: usize) -> Result<(), E> {
        self.budget.set(self.budget.get().and_then(|left| left.checked_sub(bytes)));
        self.budget.get().map(drop).ok_or_else(|| E::custom("too large"))
    }

    fn child(self, index: impl serde_json::value::Index) -> Self {
        Self { shape: self.shape.and_then(|shape| shape.get(index)), ..self }
    }
}

impl<'de> DeserializeSeed<'de> for ValueSeed<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        self.spend(2)?;
        match self.shape {
            Some(Value::Number(_) | Value::Bool(_)) => deserializer.deserialize_str(self),
            _ => deserializer.deserialize_any(self),
        }
    }
}

impl<'de> Visitor<'de> for ValueSeed<'_> {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("text, a number, a list or a map")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i128<E>(self, value: i128) -> Result<Value, E> {
        Ok(value.to_string().into())
    }

    fn visit_u128<E>(self, value: u128) -> Result<Value, E> {
        Ok(value.to_string().into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        // JSON has no infinity, but `.inf` must stay a number to be read as typed.
        Ok(if value.is_finite() { value } else { f64::MAX }.into())
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Value, E> {
        self.spend(value.len())?;
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = access.next_element_seed(self.child(items.len()))? {
            items.push(item);
        }
        Ok(items.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let mut map = Map::new();
        while let Some(key) = access.next_key::<String>()? {
            self.spend(key.len())?;
            if self.purpose == Purpose::FrontMatter && map.contains_key(&key) {
                return Err(de::Error::custom(format!("the key `{key}` is given twice")));
            }
            let value = access.next_value_seed(self.child(&key))?;
            map.insert(key, value);
        }
        if self.purpose == Purpose::Config {
            apply_merge_key(&mut map);
        }
        Ok(map.into())
    }

    /// `serde_yaml` presents a value with a tag as a variant of an enum.
    fn visit_enum<A: EnumAccess<'de>>(self, access: A) -> Result<Value, A::Error> {
        if self.purpose == Purpose::FrontMatter {
            return Err(de::Error::invalid_type(de::Unexpected::Enum, &self));
        }
        let (tag, content) = access.variant::<String>()?;
        Ok(Map::from_iter([(format!("!{tag}"), content.newtype_variant_seed(self)?)]).into())
    }
}

/// Replaces the key `<<` by the entries of the maps that it names. The map's own keys win.
fn apply_merge_key(map: &mut Map<String, Value>) {
    let sources = match map.shift_remove("<<") {
        Some(Value::Array(sources)) => sources,
        source => Vec::from_iter(source),
    };
    for (key, value) in sources.iter().filter_map(Value::as_object).flatten() {
        map.entry(key).or_insert_with(|| value.clone());
    }
}
