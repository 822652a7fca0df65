//! `talkwiki talk new`, `reply` and `trailer`.

use std::io::{IsTerminal, Read};
use std::path::Path;
use std::process::Command;

use talkwiki_parser::Source;
use talkwiki_parser::talk::Addition;
use tempfile::TempPath;

use crate::args::PostOptions;
use crate::edit;
use crate::failure::{IoContext, Result, refusal};
use crate::talk::find_topic;
use crate::terminal::{self, inert};
use crate::wiki::{Wiki, find_page};

pub enum Kind {
    Topic { prefix: Option<String>, subject: String, trailers: Vec<String> },
    Reply { topic: String, to: Option<String> },
    Trailer { topic: String, trailer: String },
}

pub fn run(wiki: &Wiki, page: &str, kind: &Kind, options: PostOptions) -> Result {
    let author = edit::author(wiki, options.author)?;
    let loaded = wiki.read(true)?;
    let site = loaded.site();
    let page = find_page(&site, page)?;
    let topic = match kind {
        Kind::Topic { .. } => "",
        Kind::Reply { topic, .. } | Kind::Trailer { topic, .. } => {
            &find_topic(page.topics(), topic)?.id
        }
    };
    let (body, draft) = match (options.message, kind) {
        (Some(text), _) => (Some(text), None),
        (None, Kind::Trailer { .. }) => (None, None),
        (None, _) => ask_for_text().map(|(text, draft)| (Some(text), draft))?,
    };
    let text = body.as_deref().unwrap_or_default();
    let addition = match kind {
        Kind::Topic { prefix, subject, trailers } => {
            Addition::Topic { prefix: prefix.as_deref(), subject, body: text, trailers }
        }
        Kind::Reply { to, .. } => Addition::Reply { topic, to: to.as_deref(), body: text },
        Kind::Trailer { trailer, .. } => {
            Addition::Trailer { topic, trailer, body: body.as_deref() }
        }
    };
    let written = edit::post(wiki, &loaded, &site, page, addition, (&author, edit::now()?))
        .inspect_err(|_| {
            let kept =
                draft.filter(|_| !text.trim().is_empty()).and_then(|draft| draft.keep().ok());
            let kept =
                kept.map_or(String::new(), |path| format!(" Your text is in {}.", path.display()));
            terminal::tell(format!("Nothing was written.{kept}"));
        })?;
    terminal::report(&written.warnings);
    terminal::tell(format!("Wrote {}. The new id and a commit message:", inert(&written.file)));
    terminal::say(format!("{}\n{}", written.id, inert(&written.commit_message)))
}

/// The text on stdin, or else what the user writes in an editor, with the file that holds it.
fn ask_for_text() -> Result<(String, Option<TempPath>)> {
    let decode = |bytes: &[u8]| Source::decode("", bytes, &mut Vec::new()).text().to_owned();
    let (mut piped, is_terminal) = (Vec::new(), std::io::stdin().is_terminal());
    if !is_terminal {
        let most = talkwiki_parser::MAX_FILE_BYTES as u64 + 1;
        std::io::stdin().take(most).read_to_end(&mut piped).cannot("read", "stdin")?;
    }
    let editor = ["VISUAL", "EDITOR"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|editor| !editor.is_empty()));
    let Some(editor) = editor.filter(|_| piped.is_empty()) else {
        return Ok((decode(&piped), None));
    };
    let draft = tempfile::Builder::new()
        .prefix("talkwiki-")
        .suffix(".md")
        .tempfile()
        .cannot("create", std::env::temp_dir())?;
    let draft = draft.into_temp_path();
    if !edit(&editor, &draft).cannot("run", &editor)? {
        return Err(refusal(
            format!("`{editor}` failed, so nothing was written"),
            "give the text with `-m` instead",
        )
        .into());
    }
    Ok((decode(&std::fs::read(&draft).cannot("read", &draft)?), Some(draft)))
}

/// `$EDITOR` is a shell command, such as `code --wait`.
fn edit(editor: &str, file: &Path) -> std::io::Result<bool> {
    let mut command = Command::new(if cfg!(windows) { "cmd" } else { "sh" });
    match cfg!(windows) {
        true => command.args(["/C", editor]),
        false => command.args(["-c", &format!("{editor} \"$1\""), "sh"]),
    };
    Ok(command.arg(file).status()?.success())
}
