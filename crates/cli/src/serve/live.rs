//! Live reload. It runs over a WebSocket, which does not count against the six connections that a
//! browser allows a host, so any number of tabs can be open.

use std::sync::Arc;

use axum::extract::ws::{Message, WebSocket};
use serde_json::json;
use talkwiki_parser::Diagnostic;
use tokio::sync::watch;

use super::snapshot::Snapshot;
use crate::terminal::place;

pub const SCRIPT: &str = include_str!("live.js");
pub const SCRIPT_PATH: &str = "/_talkwiki/live.js";
pub const SOCKET_PATH: &str = "/_talkwiki/live";

const MAX_ERRORS_SHOWN: usize = 20;

/// Sends the state of the wiki now, and again after each change.
pub async fn follow(mut socket: WebSocket, mut snapshots: watch::Receiver<Arc<Snapshot>>) {
    snapshots.mark_changed();
    loop {
        tokio::select! {
            Ok(()) = snapshots.changed() => {
                let state = state(&snapshots.borrow_and_update());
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

fn state(snapshot: &Snapshot) -> String {
    let errors = snapshot
        .errors
        .get()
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

pub fn add_script(html: &mut Vec<u8>, snapshot: &Snapshot) {
    let Snapshot { version, stylesheet, .. } = snapshot;
    let tag = format!(
        r#"<script defer src="{SCRIPT_PATH}" data-version="{version}" data-stylesheet="{stylesheet}"></script>"#
    );
    let at = html.windows(7).position(|window| window == b"</head>").unwrap_or(html.len());
    html.splice(at..at, tag.bytes());
}

/// Stands in for a page that could not be rendered.
pub fn error_page(fault: &Diagnostic) -> String {
    let text = describe(fault).replace('&', "&amp;").replace('<', "&lt;");
    format!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><title>talkwiki: error</title></head>\
         <body><pre data-talkwiki-error>{text}</pre></body></html>\n"
    )
}
