//! Turns serde's errors about TOML into diagnostics that a user can act on.

use talkwiki_parser::{Code, Diagnostic, Source, nearest};

use super::Config;

/// The diagnostic for an error in `talkwiki.toml`. It also recognises a top-level key that was put
/// under a table.
pub(super) fn config_diagnostic(source: &Source, error: &toml::de::Error) -> Diagnostic {
    let mut diagnostic = toml_diagnostic(Code::Config, source, error);
    let start = error.span().unwrap_or_default().start;
    let line = source.text().get(start..).and_then(|rest| rest.lines().next()).unwrap_or_default();
    let is_valid_at_the_top = line.contains('=') && toml::from_str::<Config>(line).is_ok();
    if error.message().starts_with("unknown ") && is_valid_at_the_top {
        diagnostic.hint = "move this line above the first `[table]`".into();
    }
    diagnostic
}

/// The diagnostic for an error in any TOML file. talkwiki's own messages give their hint after a
/// semicolon.
pub(crate) fn toml_diagnostic(code: Code, source: &Source, error: &toml::de::Error) -> Diagnostic {
    if let Some(diagnostic) = lookalike(code, source, error) {
        return diagnostic;
    }
    let message = error.message().trim();
    let (message, hint) = match (message.split_once(", expected "), message.split_once("; ")) {
        (Some((cause, expected)), _) if cause.starts_with("unknown ") => {
            let typed = cause.split('`').nth(1).unwrap_or_default();
            let hint = match nearest(typed, expected.split('`').skip(1).step_by(2)) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("expected {expected}"),
            };
            (cause.replace("field", "key").replace("variant", "value"), hint)
        }
        (Some((cause, expected)), _) if cause.starts_with("invalid type") => {
            let expected = match expected {
                "a boolean" => "`true` or `false`, without quotes",
                "usize" => "a whole number, without quotes",
                "a string" => "text, in quotes",
                "a sequence" => "a list, in square brackets",
                "a map" => "a table",
                other => other,
            };
            (cause.to_owned(), format!("write {expected}"))
        }
        (_, Some((cause, cure))) => (cause.to_owned(), cure.to_owned()),
        _ => (message.to_owned(), "each line is `key = value`, with text in quotes".into()),
    };
    source.diagnostic(code, error.span().unwrap_or_default(), message, hint)
}

/// The diagnostic for a syntax error at a character that looks like a space or a quote, as text that
/// was copied from a web page has them.
fn lookalike(code: Code, source: &Source, error: &toml::de::Error) -> Option<Diagnostic> {
    let (text, span) = (source.text(), error.span()?);
    text.parse::<toml::Table>().err()?;
    let line_start = text.get(..span.start)?.rfind('\n').map_or(0, |newline| newline + 1);
    let mut quote = None;
    let line = text[line_start..].char_indices().take_while(|&(_, c)| c != '\n');
    let mut outside_strings = line.filter(|&(_, c)| {
        quote =
            if quote == Some(c) { None } else { quote.or(Some(c).filter(|c| "\"'#".contains(*c))) };
        quote.is_none()
    });
    outside_strings.find_map(|(offset, character)| {
        let (name, hint) = match character {
            '\u{a0}' | '\u{202f}' => ("a no-break space", "type an ordinary space in its place"),
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
                ("an invisible character", "delete it")
            }
            '“' | '”' | '„' | '‘' | '’' => ("a curly quote", "type `\"` in its place"),
            _ if character.is_whitespace() && !character.is_ascii() => {
                ("an unusual space", "type an ordinary space in its place")
            }
            _ => return None,
        };
        let start = line_start + offset;
        let message = format!(
            "this is {name} (U+{:04X}), which TOML does not allow here",
            u32::from(character)
        );
        Some(source.diagnostic(code, start..start + character.len_utf8(), message, hint))
    })
}
