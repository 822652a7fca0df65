//! The `talk` commands that write.

use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::process::Command;

use talkwiki_parser::revise;
use talkwiki_render::Page;
use tempfile::TempPath;

use crate::args::{PostOptions, VerbOptions};
use crate::commands::writing::Session;
use crate::edit::{Change, Draft, Editor, Target, Verb};
use crate::failure::{IoContext, Result, refusal};
use crate::reading::items::{self, LEGEND};
use crate::talk::find_topic;
use crate::terminal;
use crate::wiki::{Wiki, link_targets};

/// Posts the text that `-m`, stdin or the user's editor gives.
pub fn write(
    wiki: &Wiki,
    page: &str,
    target: Target<'_>,
    trailers: &[String],
    options: PostOptions,
) -> Result {
    let is_on_command_line = options.message.is_some();
    let (mut body, text_editor) = match (options.message, target) {
        (Some(text), _) => (text, None),
        (None, Target::Trailers { .. }) => (String::new(), None),
        (None, _) => (piped_text()?, text_editor()),
    };
    let subject = if let Target::NewTopic { subject, .. } = target { subject } else { "" };
    let links = |body: &str| {
        let texts = trailers.iter().map(String::as_str).chain([subject, body]);
        Vec::from_iter(texts.flat_map(link_targets))
    };
    let mut similar = Vec::new();
    let post = || {
        let mut session = Session::about(wiki, options.writer, page, &links(&body))?;
        let topics = session.page(page)?.topics();
        // Nobody should write a reply, only to learn that there is no such topic.
        if let Target::Reply { topic, .. } = target {
            find_topic(topics, topic)?;
        }
        if let Some(text_editor) = text_editor.filter(|_| body.is_empty()) {
            body = ask_in(&text_editor)?;
            session.read_linked_pages(page, &links(&body))?;
        }
        if !subject.is_empty() {
            let mut candidates = wiki.read_headed_like(subject)?;
            // The writer is told to link to what is found, which would publish a private subject.
            let article = session.page(page)?.article();
            candidates.private =
                article.is_some_and(|file| file.document().front_matter.held_back.is_some());
            // The space says that the last word is complete.
            similar = candidates.site().similar_topics(&format!("{subject} "), &[]);
        }
        let editor = session.editor()?;
        let change = editor.post(session.page(page)?, Draft { target, body: &body, trailers })?;
        let receipt = session.deliver(editor, &change)?;
        Result::Ok((session, change, receipt))
    };
    let (session, change, receipt) = post().inspect_err(|_| {
        let kept = (!is_on_command_line && !body.trim().is_empty()).then(|| keep(&body)).flatten();
        let kept =
            kept.map_or(String::new(), |path| format!(" Your text is in {}.", path.display()));
        terminal::tell(format!("Nothing was written.{kept}"));
    })?;
    if !similar.is_empty() {
        let heading = "This may have been discussed already. If so, close your topic with a link to the other.";
        terminal::tell(format!("{}{LEGEND}\n", items::list(heading, &similar).trim_start()));
    }
    session.report(&change, receipt)
}

/// Decides a topic, for the files that `globs` name.
pub fn decide(
    wiki: &Wiki,
    VerbOptions { page, topic, value, post }: VerbOptions,
    globs: &[String],
) -> Result {
    let body = post.message.unwrap_or_default();
    let links = [link_targets(value.as_deref().unwrap_or_default()), link_targets(&body)].concat();
    change(&Session::about(wiki, post.writer, &page, &links)?, &page, |editor, page| {
        editor.decide(page, &topic, value.as_deref(), &body, globs)
    })
}

/// Adds the post of any other verb. `to` is the post that an ack answers.
pub fn act(
    wiki: &Wiki,
    verb: Verb,
    VerbOptions { page, topic, value, post }: VerbOptions,
    to: Option<&str>,
) -> Result {
    let body = post.message.unwrap_or_default();
    let typed = value.as_deref().unwrap_or_default();
    let mut links = link_targets(typed);
    // A successor may be named as `PAGE#TOPIC`.
    links.extend(
        (verb == Verb::Supersede && links.is_empty() && typed.find('#') > Some(0))
            .then(|| typed.to_owned()),
    );
    links.extend(link_targets(&body));
    change(&Session::about(wiki, post.writer, &page, &links)?, &page, |editor, page| {
        editor.act(page, &topic, verb, value.as_deref(), to, &body)
    })
}

/// Makes the change that `plan` gives for `page`, and reports it.
pub fn change(
    session: &Session<'_>,
    page: &str,
    plan: impl FnOnce(&Editor<'_>, &Page) -> Result<Change>,
) -> Result {
    let editor = session.editor()?;
    let change = plan(&editor, session.page(page)?)?;
    session.finish(editor, &change)
}

fn piped_text() -> Result<String> {
    let mut piped = Vec::new();
    if !std::io::stdin().is_terminal() {
        let most = talkwiki_parser::MAX_FILE_BYTES as u64 + 1;
        std::io::stdin().take(most).read_to_end(&mut piped).cannot("read", "stdin")?;
    }
    Ok(revise::whole_text(&piped))
}

fn text_editor() -> Option<String> {
    ["VISUAL", "EDITOR"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|editor| !editor.is_empty()))
}

fn draft_file() -> std::io::Result<TempPath> {
    Ok(tempfile::Builder::new().prefix("talkwiki-").suffix(".md").tempfile()?.into_temp_path())
}

/// Saves a text that was refused, and that its writer has nowhere else.
fn keep(text: &str) -> Option<PathBuf> {
    let draft = draft_file().ok()?;
    std::fs::write(&draft, text).ok()?;
    draft.keep().ok()
}

/// Opens an empty file in `editor`, and returns what the user saves there.
fn ask_in(editor: &str) -> Result<String> {
    let draft = draft_file().cannot("create", std::env::temp_dir())?;
    if !edit(editor, &draft).cannot("run", editor)? {
        return Err(refusal(
            format!("`{editor}` failed, so nothing was written"),
            "give the text with `-m` instead",
        )
        .into());
    }
    Ok(revise::whole_text(&std::fs::read(&draft).cannot("read", &draft)?))
}

/// Runs `editor` on `file` through the shell, since it may have arguments, as `code --wait` does.
fn edit(editor: &str, file: &Path) -> std::io::Result<bool> {
    let mut command = Command::new(if cfg!(windows) { "cmd" } else { "sh" });
    match cfg!(windows) {
        true => command.args(["/C", editor]),
        false => command.args(["-c", &format!("{editor} \"$1\""), "sh"]),
    };
    Ok(command.arg(file).status()?.success())
}
