//! New topics, replies, verbs and corrections.

use axum::http::StatusCode;
use serde_json::json;
use talkwiki_parser::talk::{Post, Status, Trailer};
use talkwiki_render::{Page, Site};

use super::fields::{Fields, given, limit};
use super::post_text::{as_markdown, quotation};
use super::reply::{Reply, describe};
use super::request::{FormRequest, Plan};
use crate::edit::{Author, Draft, Editor, Target, Verb, revisable_post, revision, talk_path};
use crate::failure::{Result, refusal};
use crate::talk::find_topic;

pub const MAX_POST_BYTES: usize = 128 << 10;
const MAX_LINE_BYTES: usize = 1 << 10;
const MAX_QUOTED_CHARS: usize = 400;
const TOO_LONG: &str = "shorten it, or make a page of it";

/// The form as a page of its own: for a first topic, a quotation, or a theme that has no forms.
pub fn form(request: &FormRequest<'_>) -> Result<Reply> {
    let (page, asked) = (request.page()?, &request.fields);
    talk_path(&request.snapshot.site, page)?;
    let mut fields = Fields {
        page: page.slug().to_owned(),
        section: asked.section.clone(),
        ..Fields::default()
    };
    let Some(id) = given(&asked.to) else {
        fields.seen = page.topics().len().to_string();
        fields.text = quotation(&asked.quote);
        return Ok(request.form("post", &fields));
    };
    let topic = find_topic(page.topics(), id)?;
    let post = topic.position_of(id).map(|number| &topic.posts[number]);
    (fields.topic, fields.seen) = (topic.id.clone(), topic.posts.len().to_string());
    fields.to = post.map_or(String::new(), |post| post.id.clone());
    let quoted =
        post.map(|post| String::from_iter(post.body.markdown().chars().take(MAX_QUOTED_CHARS)));
    Ok(request.form_with(StatusCode::OK, "post", &fields, json!({"quoted": quoted})))
}

pub fn send(request: &FormRequest<'_>, author: &Author) -> Result {
    let fields @ Fields { topic, text, .. } = &request.fields;
    limit(text, MAX_POST_BYTES, TOO_LONG)?;
    let text = &as_markdown(text);
    [&fields.subject, &fields.prefix, &fields.blocker, &fields.successor]
        .into_iter()
        .try_for_each(|line| limit(line, MAX_LINE_BYTES, "shorten what is above it"))?;
    let verb =
        given(&fields.verb).map(|verb| serde_json::from_value::<Verb>(verb.into())).transpose();
    let verb = verb.map_err(|_| {
        refusal(format!("there is no verb `{}`", fields.verb), "choose one in the form")
    })?;
    let to = given(&fields.to);
    let target = match (given(topic), verb) {
        (None, _) => Target::NewTopic {
            prefix: given(&fields.prefix),
            subject: &fields.subject,
            section: given(&fields.section),
        },
        (Some(topic), None | Some(Verb::Ack)) => Target::Reply { topic, to },
        (Some(topic), Some(_)) => Target::FollowUp { topic },
    };
    let plan = |editor: &mut Editor<'_>, site: &Site| {
        let page = request.page_in(site)?;
        if let Some(id) = editor.sent_before(
            page,
            target,
            Some(text),
            verb,
            fields.seen.parse().unwrap_or_default(),
        ) {
            return Ok(Plan::Answer(Reply::Done(site.post_url(page, &id))));
        }
        let changes_status = verb.is_some_and(|verb| verb != Verb::Ack);
        if let Some(form) = changes_status.then(|| stale_status_form(request, site, page)).flatten()
        {
            return Ok(Plan::Answer(form));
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
            None => editor.post(page, Draft { target, body: text, trailers: &[] }).map(Plan::Write),
        }
    };
    request.write(author, plan).map(drop)
}

/// The form again, with its text, if the topic's status has changed since the form was opened.
fn stale_status_form(request: &FormRequest<'_>, site: &Site, page: &Page) -> Option<Reply> {
    let fields = &request.fields;
    let topic = find_topic(page.topics(), &fields.topic).ok()?;
    let status = match topic.status() {
        _ if site.standing(page, topic)?.superseded => "settled",
        Status::Open => "open",
        Status::Blocked => "blocked",
        _ => "settled",
    };
    let moves_status =
        |post: &&Post| post.trailers.iter().any(|trailer| Trailer::moves_status(&trailer.key));
    let last_move = topic.posts.iter().filter(|post| post.parent.is_none()).rfind(moves_status);
    // A decided topic may have been reopened and decided again, which leaves its status as it was.
    let has_new_move = fields.seen.parse().is_ok_and(|seen: usize| topic.posts.len() > seen)
        && last_move.is_some_and(|last| topic.posts.last().is_some_and(|post| post.id == last.id));
    if given(&fields.status).is_none_or(|opened_as| opened_as == status) && !has_new_move {
        return None;
    }
    let by = last_move.and_then(Post::author).map_or(String::new(), |name| format!(", by {name}"));
    let problem = refusal(
        format!(
            "the topic's status has changed since you opened this form{by}: it is now {}",
            topic.status().name()
        ),
        "your text is kept below; read the topic, and send it again if it still applies",
    );
    let fields = Fields {
        status: status.to_owned(),
        seen: topic.posts.len().to_string(),
        verb: String::new(),
        only_decides: String::new(),
        ..fields.clone()
    };
    Some(request.form_with(
        StatusCode::CONFLICT,
        "post",
        &fields,
        json!({"problems": [describe(&problem)]}),
    ))
}

/// The form with which an author corrects or withdraws the post `to`.
pub fn correction_form(request: &FormRequest<'_>, author: &Author) -> Result<Reply> {
    let page = request.page()?;
    let (_, post, _) = revisable_post(page.topics(), &request.fields.to, author)?;
    let fields = Fields {
        page: page.slug().to_owned(),
        to: post.id.clone(),
        text: post.body.markdown().to_owned(),
        base: revision(post.body.markdown().as_bytes()),
        ..Fields::default()
    };
    let more = json!({"post_url": request.snapshot.site.post_url(page, &post.id)});
    Ok(request.form_with(StatusCode::OK, "correct", &fields, more))
}

pub fn correct(request: &FormRequest<'_>, author: &Author) -> Result {
    let Fields { to, text, verb, base, .. } = &request.fields;
    limit(text, MAX_POST_BYTES, TOO_LONG)?;
    let text = (verb != "withdraw").then(|| as_markdown(text));
    let plan = |editor: &mut Editor<'_>, site: &Site| {
        let page = request.page_in(site)?;
        let now = revisable_post(page.topics(), to, author)
            .map_or("", |(_, post, _)| post.body.markdown());
        let current = revision(now.as_bytes());
        let would_replace =
            text.as_ref().is_some_and(|text| !now.is_empty() && text.trim() != now.trim());
        if would_replace && given(base).is_some_and(|base| base != current) {
            let problem = refusal(
                format!(
                    "you have corrected this post since you opened this form, and it now says “{now}”"
                ),
                "send the form again to replace that",
            );
            let (fields, more) = (
                Fields { base: current, ..request.fields.clone() },
                json!({"problems": [describe(&problem)]}),
            );
            return Ok(Plan::Answer(request.form_with(
                StatusCode::CONFLICT,
                "correct",
                &fields,
                more,
            )));
        }
        editor.revise_post(page, to, text.as_deref()).map(Plan::Write)
    };
    request.write(author, plan).map(drop)
}
