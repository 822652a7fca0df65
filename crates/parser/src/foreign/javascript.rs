//! Reads the text that a JavaScript expression spells out. Nothing is run.

/// A string in an expression, with the key that it stands under in an object. The key may be empty.
pub(super) type KeyedText = (String, String);

/// The texts of a literal, of JSX, or of a call such as `require("a.png")`. `None` if only running
/// `expression` would tell.
pub(super) fn texts(expression: &str) -> Option<Vec<KeyedText>> {
    let expression = expression.trim().trim_end_matches(';');
    let only = |text: String| Some(vec![(String::new(), text)]);
    if let Some((text, rest)) = string(expression) {
        return if rest.is_empty() { only(text) } else { None };
    }
    if matches!(expression, "true" | "false") || expression.parse::<f64>().is_ok() {
        return only(expression.to_owned());
    }
    if expression.starts_with(['[', '{']) {
        return Some(keyed_strings(expression));
    }
    if expression.trim_start_matches('(').trim_start().starts_with('<') {
        return only(jsx_text(expression.trim_matches(['(', ')'])));
    }
    let argument = ["require(", "useBaseUrl(", "withBase("]
        .into_iter()
        .find_map(|function| expression.strip_prefix(function))?;
    only(string(argument.trim_start())?.0)
}

/// The value of the string literal that `text` starts with, and the rest.
pub(super) fn string(text: &str) -> Option<(String, &str)> {
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\'' | '`'))?;
    let mut value = String::new();
    let mut characters = text.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => value.push(match characters.next()?.1 {
                'n' => '\n',
                't' => '\t',
                other => other,
            }),
            _ if character == quote => return Some((value, &text[at + 1..])),
            _ => value.push(character),
        }
    }
    None
}

/// The strings in an array or an object. Neighbours in an array are joined with commas.
fn keyed_strings(mut text: &str) -> Vec<KeyedText> {
    let mut found = Vec::<KeyedText>::new();
    while let Some(start) = text.find(['"', '\'', '`']) {
        let Some((value, rest)) = string(&text[start..]) else { break };
        let before = text[..start].trim_end();
        let key = before.strip_suffix(':').and_then(|before| {
            before.trim_end().rsplit(|c: char| !c.is_alphanumeric() && c != '_').next()
        });
        let is_quoted_key = rest.trim_start().starts_with(':');
        match found.last_mut() {
            _ if is_quoted_key => found.push((value, String::new())),
            Some((_, last)) if before == ":" && last.is_empty() => *last = value,
            Some((_, last)) if before == "," => last.extend([", ", &value]),
            _ => found.push((key.unwrap_or_default().to_owned(), value)),
        }
        text = rest;
    }
    found
}

/// `jsx` without its tags.
pub(super) fn jsx_text(jsx: &str) -> String {
    let mut parts = jsx.split('<');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| match part.split_once('>') {
        Some((tag, after)) if tag.starts_with("br") => text + " " + after,
        Some((_, after)) => text + after,
        None => text + "<" + part,
    })
}
