//! Documents in the canvas. An export has only the edits, so they are replayed along each branch.

use std::collections::HashMap;
use std::rc::Rc;

use fancy_regex::{Captures, RegexBuilder};
use serde_json::Value;

use crate::formats::blocks::artifact;
use crate::json::{self, all_text, first_text, items, paragraphs, text};

/// Past this much in one conversation, an edit is shown by itself.
const MAX_REPLAYED_BYTES: usize = 4 << 20;

#[derive(Clone)]
pub(super) struct Document {
    id: String,
    name: String,
    /// `document`, or `code/` and a language.
    kind: String,
    content: String,
}

impl Document {
    fn new(fields: &Value, id: &str) -> Self {
        Self {
            id: id.to_owned(),
            name: first_text(fields, &["name", "title"]).unwrap_or("Canvas").trim().to_owned(),
            kind: text(&fields["type"]).to_owned(),
            content: text(&fields["content"]).to_owned(),
        }
    }

    pub(super) fn shown(&self) -> String {
        match self.kind.starts_with("code") {
            true => artifact(&self.name, &self.kind, &self.content),
            false => format!("**{}**\n\n{}", self.name, self.content),
        }
    }
}

/// The documents that the user wrote and sent with `message`.
pub(super) fn brought(message: &Value) -> impl Iterator<Item = Document> {
    items(&message["metadata"]["canvas"]["user_created_textdocs"])
        .iter()
        .map(|fields| Document::new(fields, ""))
}

/// What the answer shows for each node that wrote to the canvas.
pub(super) fn documents(mapping: &Value) -> HashMap<&str, String> {
    let nodes = || mapping.as_object().into_iter().flatten();
    let mut shown = HashMap::new();
    if !nodes().any(|(_, node)| text(&node["message"]["recipient"]).starts_with("canmore.")) {
        return shown;
    }
    let mut children: HashMap<Option<&str>, Vec<&str>> = HashMap::new();
    for (id, node) in nodes() {
        children
            .entry(node["parent"].as_str().filter(|parent| mapping.get(parent).is_some()))
            .or_default()
            .push(id);
    }
    let below = |id| children.get(&id).into_iter().flatten().copied();
    let mut room = MAX_REPLAYED_BYTES;
    let mut waiting =
        Vec::from_iter(below(None).map(|root| (root, Rc::<Vec<Rc<Document>>>::default())));
    while let Some((id, mut open)) = waiting.pop() {
        let message = &mapping[id]["message"];
        brought(message).for_each(|document| Rc::make_mut(&mut open).push(document.into()));
        let mut replies =
            below(Some(id)).map(|child| &mapping[child]["message"]["metadata"]["canvas"]);
        let reply = replies.find(|reply| reply.is_object()).unwrap_or(&Value::Null);
        if let Some(tool) = text(&message["recipient"])
            .strip_prefix("canmore.")
            .filter(|_| reply["is_failure"] != true)
        {
            let call =
                paragraphs([all_text(&message["content"]["parts"]), all_text(&message["content"])]);
            let call = json::parse(call.as_bytes()).unwrap_or_default();
            let written =
                write(tool, &call, text(&reply["textdoc_id"]), Rc::make_mut(&mut open), &mut room);
            shown
                .extend(written.filter(|written| !written.is_empty()).map(|written| (id, written)));
        }
        waiting.extend(below(Some(id)).map(|child| (child, Rc::clone(&open))));
    }
    shown
}

fn write(
    tool: &str,
    call: &Value,
    id: &str,
    open: &mut Vec<Rc<Document>>,
    room: &mut usize,
) -> Option<String> {
    match tool {
        "create_textdoc" if call["content"].is_string() => {
            open.push(Document::new(call, id).into());
            open.last().map(|document| document.shown())
        }
        "update_textdoc" => {
            let updates = call["updates"].as_array()?;
            let at =
                open.iter().rposition(|document| document.id == id).or(open.len().checked_sub(1));
            let replayed = at.and_then(|at| {
                let content = updates
                    .iter()
                    .try_fold(open[at].content.clone(), |old, update| apply(update, &old, *room))?;
                *room = room.checked_sub(content.len())?;
                open[at] = Document { content, ..Document::clone(&open[at]) }.into();
                Some(open[at].shown())
            });
            // The user's own edits are not exported, so a pattern may find nothing.
            let edits = updates
                .iter()
                .map(|update| artifact("Edit", "", &expand(text(&update["replacement"]), None)));
            replayed.or_else(|| Some(paragraphs(edits)))
        }
        "comment_textdoc" => Some(paragraphs(
            items(&call["comments"]).iter().map(|one| text(&one["comment"]).to_owned()),
        )),
        _ => None,
    }
}

/// Patterns and replacements are Python's.
fn apply(update: &Value, old: &str, room: usize) -> Option<String> {
    let pattern = format!("(?s){}", text(&update["pattern"]).replace("\\Z", "\\z"));
    let regex = RegexBuilder::new(&pattern).build().ok()?;
    let most = if update["multiple"] == true && pattern != "(?s).*" { usize::MAX } else { 1 };
    let (mut new, mut end) = (String::new(), None);
    for groups in regex.captures_iter(old).take(most) {
        let groups = groups.ok().filter(|_| new.len() <= room)?;
        let whole = groups.get(0)?;
        new.extend([
            &old[end.unwrap_or(0)..whole.start()],
            &expand(text(&update["replacement"]), Some(&groups)),
        ]);
        end = Some(whole.end());
    }
    Some(new + &old[end?..])
}

fn expand(replacement: &str, groups: Option<&Captures<'_, str>>) -> String {
    let (mut expanded, mut rest) = (String::new(), replacement);
    while let Some((before, after)) =
        rest.split_once('\\').filter(|_| expanded.len() <= MAX_REPLAYED_BYTES)
    {
        let named = after.strip_prefix("g<").and_then(|name| name.split_once('>'));
        let (escape, after) = named.unwrap_or(after.split_at(after.ceil_char_boundary(1)));
        expanded.push_str(before);
        match (escape, escape.parse().ok().zip(groups)) {
            (_, Some((number, groups))) => {
                expanded.extend(groups.get(number).map(|group| group.as_str()))
            }
            ("n", _) => expanded.push('\n'),
            ("t", _) => expanded.push('\t'),
            ("\\", _) => expanded.push('\\'),
            _ => expanded.extend(["\\", escape]),
        }
        rest = after;
    }
    expanded + rest
}
