//! The form that settles a conflict: both versions of each passage, and a choice between them.
//!
//! The form carries the merged article in numbered fields, so the server remembers nothing. Once it
//! is sent, those are joined, and it is an ordinary edit of the other editor's version.

use std::collections::BTreeMap;

use axum::http::StatusCode;
use serde_json::{Value, json};
use talkwiki_parser::revise::{self, Passage};
use talkwiki_render::Page;

use super::diff::each_side;
use super::fields::Fields;
use super::history::last_editor;
use super::reply::Reply;
use super::request::FormRequest;

/// `fields` gives the summary, the attached files and the stuck change, which the form passes on.
pub fn form(
    request: &FormRequest<'_>,
    page: &Page,
    status: StatusCode,
    [base, yours, theirs]: [&str; 3],
    fields: &Fields,
) -> Reply {
    let (mut conflicts, mut agreed) = (Vec::<Value>::new(), String::new());
    for passage in revise::merged_passages(base, yours, theirs) {
        match passage {
            Passage::Agreed(text) => agreed = text,
            Passage::Conflict { yours, theirs } => {
                let [your_words, their_words] = each_side(&yours, &theirs);
                conflicts.push(json!({
                    "above": agreed,
                    "context": agreed.lines().rfind(|line| line.contains(char::is_alphanumeric)),
                    "versions": [
                        {"name": "yours", "text": yours, "words": your_words},
                        {"name": "theirs", "text": theirs, "words": their_words},
                    ],
                }));
            }
        }
    }
    let more = json!({"conflicts": conflicts, "editor": last_editor(request, page, theirs)});
    let fields = Fields {
        page: page.slug().to_owned(),
        base: theirs.to_owned(),
        text: agreed,
        ..fields.clone()
    };
    request.form_about(Some(page), status, "conflict", &fields, more)
}

/// The article from the `numbered` fields of that form, down to the end of its last conflict.
/// Empty for any other form. A passage with no choice keeps both versions, so nothing is lost.
pub fn settled(numbered: &BTreeMap<String, String>) -> String {
    let mut text = String::new();
    for number in (1..).take_while(|number| numbered.contains_key(&format!("above{number}"))) {
        let field =
            |name: &str| numbered.get(&format!("{name}{number}")).map_or("", String::as_str);
        text += field("above");
        match field("keep") {
            version @ ("yours" | "theirs" | "own") => text += field(version),
            _ => text.extend([field("yours"), field("theirs")]),
        }
        if !text.is_empty() && !text.ends_with('\n') {
            text.push('\n');
        }
    }
    text
}
