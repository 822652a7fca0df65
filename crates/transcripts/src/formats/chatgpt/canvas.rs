//! Rebuilds the documents of ChatGPT's canvas. An export has only the edits, so they are replayed
//! along each branch.

use std::collections::HashMap;
use std::rc::Rc;

use fancy_regex::{Captures, RegexBuilder};
use serde_json::Value;

use crate::formats::blocks::artifact;
use crate::json::{self, all_text, first_text, items, paragraphs, text};

/// The most bytes of documents that are rebuilt for one conversation. After that, an edit is shown
/// by itself.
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

    pub(super) fn to_markdown(&self) -> String {
        match self.kind.starts_with("code") {
            true => artifact(&self.name, &self.kind, &self.content),
            false => format!("**{}**\n\n{}", self.name, self.content),
        }
    }
}

/// The documents that the user wrote and sent with `message`.
pub(super) fn user_documents(message: &Value) -> impl Iterator<Item = Document> {
    items(&message["metadata"]["canvas"]["user_created_textdocs"])
        .iter()
        .map(|fields| Document::new(fields, ""))
}

/// For each node that wrote to the canvas, the Markdown that its answer shows.
pub(super) fn documents(mapping: &Value) -> HashMap<&str, String> {
    let nodes = || mapping.as_object().into_iter().flatten();
    let mut texts = HashMap::new();
    if !nodes().any(|(_, node)| text(&node["message"]["recipient"]).starts_with("canmore.")) {
        return texts;
    }
    let mut children: HashMap<Option<&str>, Vec<&str>> = HashMap::new();
    for (id, node) in nodes() {
        children
            .entry(node["parent"].as_str().filter(|parent| mapping.get(parent).is_some()))
            .or_default()
            .push(id);
    }
    let children_of = |id| children.get(&id).into_iter().flatten().copied();
    let mut replay_budget = MAX_REPLAYED_BYTES;
    let mut stack =
        Vec::from_iter(children_of(None).map(|root| (root, Rc::<Vec<Rc<Document>>>::default())));
    while let Some((id, mut documents_so_far)) = stack.pop() {
        let message = &mapping[id]["message"];
        user_documents(message)
            .for_each(|document| Rc::make_mut(&mut documents_so_far).push(document.into()));
        let mut replies =
            children_of(Some(id)).map(|child| &mapping[child]["message"]["metadata"]["canvas"]);
        let reply = replies.find(|reply| reply.is_object()).unwrap_or(&Value::Null);
        if let Some(tool) = text(&message["recipient"])
            .strip_prefix("canmore.")
            .filter(|_| reply["is_failure"] != true)
        {
            let call =
                paragraphs([all_text(&message["content"]["parts"]), all_text(&message["content"])]);
            let call = json::parse(call.as_bytes()).unwrap_or_default();
            let written = apply_tool_call(
                tool,
                &call,
                text(&reply["textdoc_id"]),
                Rc::make_mut(&mut documents_so_far),
                &mut replay_budget,
            );
            texts
                .extend(written.filter(|written| !written.is_empty()).map(|written| (id, written)));
        }
        stack.extend(children_of(Some(id)).map(|child| (child, Rc::clone(&documents_so_far))));
    }
    texts
}

/// Applies a call of the canvas tool to the document `id`. Returns the Markdown that shows the
/// result.
fn apply_tool_call(
    tool: &str,
    call: &Value,
    id: &str,
    documents_so_far: &mut Vec<Rc<Document>>,
    replay_budget: &mut usize,
) -> Option<String> {
    match tool {
        "create_textdoc" if call["content"].is_string() => {
            documents_so_far.push(Document::new(call, id).into());
            documents_so_far.last().map(|document| document.to_markdown())
        }
        "update_textdoc" => {
            let updates = call["updates"].as_array()?;
            let at = documents_so_far
                .iter()
                .rposition(|document| document.id == id)
                .or(documents_so_far.len().checked_sub(1));
            let replayed = at.and_then(|at| {
                let content = updates
                    .iter()
                    .try_fold(documents_so_far[at].content.clone(), |old, update| {
                        apply_update(update, &old, *replay_budget)
                    })?;
                *replay_budget = replay_budget.checked_sub(content.len())?;
                documents_so_far[at] =
                    Document { content, ..Document::clone(&documents_so_far[at]) }.into();
                Some(documents_so_far[at].to_markdown())
            });
            // The user's own edits are not exported, so a pattern may find nothing.
            let edits = updates.iter().map(|update| {
                artifact("Edit", "", &expand_replacement(text(&update["replacement"]), None))
            });
            replayed.or_else(|| Some(paragraphs(edits)))
        }
        "comment_textdoc" => Some(paragraphs(
            items(&call["comments"]).iter().map(|one| text(&one["comment"]).to_owned()),
        )),
        _ => None,
    }
}

/// Applies one update to the text `old`. Its pattern and its replacement are in Python's syntax.
fn apply_update(update: &Value, old: &str, replay_budget: usize) -> Option<String> {
    let pattern = format!("(?s){}", text(&update["pattern"]).replace("\\Z", "\\z"));
    let regex = RegexBuilder::new(&pattern).build().ok()?;
    let max_matches =
        if update["multiple"] == true && pattern != "(?s).*" { usize::MAX } else { 1 };
    let (mut new, mut end) = (String::new(), None);
    for groups in regex.captures_iter(old).take(max_matches) {
        let groups = groups.ok().filter(|_| new.len() <= replay_budget)?;
        let whole = groups.get(0)?;
        new.extend([
            &old[end.unwrap_or(0)..whole.start()],
            &expand_replacement(text(&update["replacement"]), Some(&groups)),
        ]);
        end = Some(whole.end());
    }
    Some(new + &old[end?..])
}

/// Expands the escapes of a Python replacement, such as `\n`, `\1` and `\g<1>`.
fn expand_replacement(replacement: &str, groups: Option<&Captures<'_, str>>) -> String {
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
