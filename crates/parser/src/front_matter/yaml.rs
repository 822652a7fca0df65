//! YAML front matter: the one module that knows `serde_yaml`, which is no longer maintained.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::{Entry, Fault, MAX_BYTES};

/// Brackets nested deeper than this take libyaml quadratic time to refuse.
const MAX_OPEN_BRACKETS: usize = 128;

pub(super) fn entries(text: &str) -> Result<Vec<Entry>, Fault> {
    if open_brackets(text) > MAX_OPEN_BRACKETS {
        return Err(Fault::Syntax { message: "brackets nest too deeply".into(), offset: 0 });
    }
    let values = read(text, None)?;
    // YAML forgets how a number was spelled, unless it is asked for a string in the first place.
    let as_typed = if has_number(&values) { read(text, Some(&values))? } else { values.clone() };
    let (Value::Object(values), Value::Object(as_typed)) = (values, as_typed) else {
        let is_empty = text.lines().all(|line| line.trim().is_empty() || line.starts_with('#'));
        let fault = Fault::Syntax { message: "expected `key: value` lines".into(), offset: 0 };
        return if is_empty { Ok(Vec::new()) } else { Err(fault) };
    };
    let pairs = values.into_iter().zip(as_typed.into_values());
    Ok(pairs.map(|((key, value), as_typed)| Entry { key, value, as_typed }).collect())
}

fn open_brackets(text: &str) -> usize {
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

fn has_number(value: &Value) -> bool {
    match value {
        Value::Number(_) | Value::Bool(_) => true,
        Value::Array(items) => items.iter().any(has_number),
        Value::Object(map) => map.values().any(has_number),
        Value::Null | Value::String(_) => false,
    }
}

fn read(text: &str, shape: Option<&Value>) -> Result<Value, Fault> {
    let budget = Cell::new(Some(4 * MAX_BYTES));
    Node { budget: &budget, shape }.deserialize(serde_yaml::Deserializer::from_str(text)).map_err(
        |error| {
            let message = error.to_string();
            if budget.get().is_none() || message.starts_with("repetition limit") {
                return Fault::TooLarge;
            }
            // The line in the message counts from the fence, not from the top of the file.
            let cause = message.split(" at line ").next().unwrap_or_default();
            let offset = error.location().map_or(0, |location| location.index());
            Fault::Syntax { message: cause.to_owned(), offset }
        },
    )
}

/// Reads one value. Where `shape` has a number or a boolean, reads the text that was typed.
#[derive(Clone, Copy)]
struct Node<'a> {
    /// Bytes left before aliases count as a bomb.
    budget: &'a Cell<Option<usize>>,
    shape: Option<&'a Value>,
}

impl Node<'_> {
    fn spend<E: de::Error>(self, bytes: usize) -> Result<(), E> {
        self.budget.set(self.budget.get().and_then(|left| left.checked_sub(bytes)));
        self.budget.get().map(drop).ok_or_else(|| E::custom("too large"))
    }

    fn child(self, index: impl serde_json::value::Index) -> Self {
        Self { shape: self.shape.and_then(|shape| shape.get(index)), ..self }
    }
}

impl<'de> DeserializeSeed<'de> for Node<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        self.spend(2)?;
        match self.shape {
            Some(Value::Number(_) | Value::Bool(_)) => deserializer.deserialize_str(self),
            _ => deserializer.deserialize_any(self),
        }
    }
}

impl<'de> Visitor<'de> for Node<'_> {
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
            if map.contains_key(&key) {
                return Err(de::Error::custom(format!("the key `{key}` is given twice")));
            }
            let value = access.next_value_seed(self.child(&key))?;
            map.insert(key, value);
        }
        Ok(map.into())
    }
}
