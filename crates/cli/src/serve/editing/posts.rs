//! New topics, replies and verbs.

use axum::http::StatusCode;
use serde_json::json;

use super::reply::Reply;
use super::visit::{Fields, Plan, Visit, given, limit};
use crate::edit::{Author, Draft, Spot, Verb, talk_path};
use crate::failure::{Result, refusal};
use crate::talk::find_topic;

pub const MAX_POST_BYTES: usize = 128 << 10;
const MAX_LINE_BYTES: usize = 1 << 10;
const MAX_QUOTED_CHARS: usize = 400;

/// The form as a page of its own: for a first topic, a quotation, or a theme that has no forms.
pub fn form(visit: &Visit<'_>) -> Result<Reply> {
    let (page, asked) = (visit.page()?, &visit.fields);
    talk_path(&visit.snapshot.site, page)?;
    let mut fields = Fields {
        page: page.slug().to_owned(),
        section: asked.section.clone(),
        ..Fields::default()
    };
    let Some(id) = given(&asked.to) else {
        fields.seen = page.topics().len().to_string();
        fields.text = quotation(&asked.quote);
        return Ok(visit.form("post", &fields));
    };
    let topic = find_topic(page.topics(), id)?;
    let post = topic.position_of(id).map(|number| &topic.posts[number]);
    (fields.topic, fields.seen) = (topic.id.clone(), topic.posts.len().to_string());
    fields.to = post.map_or(String::new(), |post| post.id.clone());
    let quoted =
        post.map(|post| String::from_iter(post.body.markdown().chars().take(MAX_QUOTED_CHARS)));
    Ok(visit.form_with(StatusCode::OK, "post", &fields, json!({"quoted": quoted})))
}

pub fn send(visit: &Visit<'_>, author: &Author) -> Result {
    let fields @ Fields { topic, text, .. } = &visit.fields;
    limit(text, MAX_POST_BYTES, "shorten it, or make a page of it")?;
    [&fields.subject, &fields.prefix, &fields.blocker, &fields.successor]
        .into_iter()
        .try_for_each(|line| limit(line, MAX_LINE_BYTES, "shorten what is above it"))?;
    let verb =
        given(&fields.verb).map(|verb| serde_json::from_value::<Verb>(verb.into())).transpose();
    let verb = verb.map_err(|_| {
        refusal(format!("there is no verb `{}`", fields.verb), "choose one in the form")
    })?;
    let to = given(&fields.to);
    let spot = match (given(topic), verb) {
        (None, _) => Spot::NewTopic {
            prefix: given(&fields.prefix),
            subject: &fields.subject,
            section: given(&fields.section),
        },
        (Some(topic), None | Some(Verb::Ack)) => Spot::Reply { topic, to },
        (Some(topic), Some(_)) => Spot::FollowUp { topic },
    };
    visit.write(author, |editor, site| {
        let page = visit.page_in(site)?;
        if let Some(id) = editor.sent_before(
            page,
            spot,
            Some(text),
            verb,
            fields.seen.parse().unwrap_or_default(),
        ) {
            return Ok(Plan::Answer(Reply::Done(site.post_url(page, &id))));
        }
        let value = match verb {
            Some(Verb::Block) => given(&fields.blocker),
            Some(Verb::Supersede) => given(&fields.successor),
            _ => None,
        };
        match verb {
            Some(verb @ (Verb::Block | Verb::Supersede)) if value.is_none() => {
                let needed = if verb == Verb::Block {
                    "what the topic waits for"
                } else {
                    "the topic that replaces it"
                };
                Err(refusal(format!("this needs {needed}"), "fill that in").into())
            }
            Some(verb) => editor.act(page, topic, verb, value, to, text).map(Plan::Write),
            None => editor.post(page, Draft { spot, body: text, trailers: &[] }).map(Plan::Write),
        }
    })
}

/// Text that was selected on a page, as Markdown that says the same.
fn quotation(selected: &str) -> String {
    let escaped = |line: &str| {
        let needs_escape =
            |at: usize, c: char| "\\`*_[<$@~".contains(c) || at == 0 && "#>-+=".contains(c);
        String::from_iter(
            line.char_indices()
                .flat_map(|(at, c)| needs_escape(at, c).then_some('\\').into_iter().chain([c])),
        )
    };
    let lines: Vec<_> =
        selected.lines().filter_map(given).map(|line| format!("> {}\n", escaped(line))).collect();
    if lines.is_empty() { String::new() } else { lines.join(">\n") + "\n" }
}
