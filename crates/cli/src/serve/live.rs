//! Live reload. It runs over a WebSocket, which does not count against the six connections that a
//! browser allows a host, so any number of tabs can be open.

use std::sync::Arc;

use axum::extract::ws::{Message, WebSocket};
use serde_json::json;
use talkwiki_parser::Diagnostic;
use tokio::sync::watch;

use super::snapshot::Snapshot;
use crate::edit::revision;
use crate::terminal::place;

pub const SCRIPT: &str = include_str!("live.js");

const MAX_ERRORS_SHOWN: usize = 20;

/// Sends the state of the wiki now, and again after each change.
pub async fn follow(
    mut socket: WebSocket,
    mut snapshots: watch::Receiver<Arc<Snapshot>>,
    shows_errors: bool,
) {
    snapshots.mark_changed();
    loop {
        tokio::select! {
            Ok(()) = snapshots.changed() => {
                let state = state(&snapshots.borrow_and_update(), shows_errors);
                if socket.send(Message::text(state)).await.is_err() {
                    return;
                }
            }
            received = socket.recv() => if !matches!(received, Some(Ok(_))) {
                return;
            },
        }
    }
}

fn state(snapshot: &Snapshot, shows_errors: bool) -> String {
    let errors = snapshot
        .errors
        .get()
        .filter(|_| shows_errors)
        .map(|errors| Vec::from_iter(errors.iter().take(MAX_ERRORS_SHOWN).map(describe)));
    json!({"version": snapshot.version, "stylesheet": snapshot.stylesheet, "errors": errors})
        .to_string()
}

fn describe(error: &Diagnostic) -> String {
    let excerpt = error
        .location
        .as_ref()
        .map_or(String::new(), |at| format!("\n\n{:>4} | {}\n", at.line, at.excerpt));
    format!("{}\nerror: {}{excerpt}\nhelp: {}", place(error), error.message, error.hint)
        .trim_start()
        .to_owned()
}

/// Where several people write, most changes are to other pages, so a page `stays` unless it differs.
pub fn add_script(html: &mut Vec<u8>, snapshot: &Snapshot, stays: bool) {
    let Snapshot { version, stylesheet, site, .. } = snapshot;
    let base = site.config().base_url.path();
    let content =
        if stays { format!(r#" data-content="{}""#, revision(html)) } else { String::new() };
    let tag = format!(
        r#"<script defer src="{base}_talkwiki/live.js" data-version="{version}" data-stylesheet="{stylesheet}"{content}></script>"#
    );
    let at = html.windows(7).position(|window| window == b"</head>").unwrap_or(html.len());
    html.splice(at..at, tag.bytes());
}

/// Says, at the top of a page, that changes are not reaching the upstream.
pub fn add_trouble(html: &mut Vec<u8>, snapshot: &Snapshot) {
    let Some(trouble) = &snapshot.trouble else { return };
    let details = format!(
        r#"<a href="{}_talkwiki/pending">Details</a>"#,
        snapshot.site.config().base_url.path()
    );
    add_at_top(
        html,
        &format!(
            r#"<div class="refusal trouble" role="alert">{} {details}</div>"#,
            escape(trouble)
        ),
    );
}

/// `html` with the fault for the script to show over it.
pub fn with_fault(mut html: Vec<u8>, fault: &Diagnostic) -> Vec<u8> {
    add_at_top(
        &mut html,
        &format!("<pre data-talkwiki-error hidden>{}</pre>", escape(&describe(fault))),
    );
    html
}

fn add_at_top(html: &mut Vec<u8>, element: &str) {
    let body = html.windows(5).position(|window| window == b"<body");
    let at = body
        .and_then(|start| Some(start + html[start..].iter().position(|&byte| byte == b'>')? + 1));
    let at = at.unwrap_or(html.len());
    html.splice(at..at, element.bytes());
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

/// Stands in for a page that could not be rendered.
pub fn error_page(fault: &Diagnostic) -> String {
    let text = escape(&describe(fault));
    format!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><title>talkwiki: error</title></head>\
         <body><pre data-talkwiki-error>{text}</pre></body></html>\n"
    )
}
