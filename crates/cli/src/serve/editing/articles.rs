//! Editing, creating and moving articles.

use axum::http::StatusCode;
use serde_json::json;
use talkwiki_parser::revise;

use super::reply::Reply;
use super::visit::{Fields, Plan, Visit, given, limit};
use crate::edit::{Author, Editor};
use crate::failure::{Result, refusal};
use crate::wiki::Files;

/// A form holds an article twice, and encoding can triple that.
pub const MAX_ARTICLE_BYTES: usize = 1 << 20;
const TOO_LONG: &str = "split the page, or change its file with an editor";

pub fn editor(visit: &Visit<'_>) -> Result<Reply> {
    let (page, snapshot) = (visit.page()?, &visit.snapshot);
    if page.article().is_none() {
        return Ok(visit.form("new", &visit.fields));
    }
    let (_, bytes) = crate::edit::read_article(&visit.editing.wiki, &snapshot.loaded, page)?;
    let base = revise::whole_text(&bytes);
    limit(&base, MAX_ARTICLE_BYTES, TOO_LONG)?;
    // If the section has gone, the whole page is the next best thing.
    let range = revise::section(&base, &visit.fields.section);
    let section = if range.is_some() { visit.fields.section.clone() } else { String::new() };
    let text = base[range.unwrap_or(0..base.len())].to_owned();
    Ok(visit.form(
        "edit",
        &Fields { page: page.slug().to_owned(), section, text, base, ..Fields::default() },
    ))
}

/// The whole article as its writer has it.
pub fn edited(Fields { base, section, text, .. }: &Fields) -> Result<String> {
    let Some(anchor) = given(section) else { return Ok(text.clone()) };
    let range = revise::section(base, anchor).ok_or_else(|| {
        refusal(format!("the page has no section `{anchor}`"), "open the editor again")
    })?;
    Ok([&base[..range.start], text.trim_end_matches('\n'), &base[range.end..]].concat())
}

pub fn save(visit: &Visit<'_>, author: &Author) -> Result {
    let (fields, yours) = (&visit.fields, edited(&visit.fields)?);
    limit(&yours, MAX_ARTICLE_BYTES, TOO_LONG)?;
    if yours.trim().is_empty() {
        return Err(refusal("the text is empty", "write something first").into());
    }
    // In a block of code, no check would find them.
    if yours.lines().any(|line| {
        matches!(line, "<<<<<<< yours" | ">>>>>>> theirs")
            && !fields.base.lines().any(|old| old == line)
    }) {
        return Err(refusal(
            "the text still has both versions",
            "keep what should stay, and delete the lines of <, = and > marks",
        )
        .into());
    }
    catch_up(visit);
    visit.write(author, |editor, site| {
        let page = visit.page_in(site)?;
        let theirs = revise::whole_text(&editor.article(page)?.1);
        let merged = if theirs == fields.base {
            Ok(yours)
        } else {
            revise::merged(&fields.base, &yours, &theirs)
        };
        match merged {
            Ok(text) => editor.rewrite(page, &text, &fields.summary).map(Plan::Write),
            Err(text) => {
                let both = Fields { text, base: theirs, section: String::new(), ..fields.clone() };
                Ok(Plan::Answer(visit.form_with(
                    StatusCode::CONFLICT,
                    "edit",
                    &both,
                    json!({"has_conflict": true}),
                )))
            }
        }
    })
}

pub fn create(visit: &Visit<'_>, author: &Author) -> Result {
    let Fields { page: name, text, summary, .. } = &visit.fields;
    limit(text, MAX_ARTICLE_BYTES, TOO_LONG)?;
    catch_up(visit);
    visit.write(author, |editor, site| {
        let is_sent_before = |editor: &Editor<'_>, page| {
            editor
                .article(page)
                .is_ok_and(|(_, bytes)| revise::whole_text(&bytes).trim_end() == text.trim_end())
        };
        match visit.page_in(site).ok().filter(|page| is_sent_before(editor, page)) {
            Some(page) => Ok(Plan::Answer(Reply::Done(site.url(page)))),
            None => {
                editor.create(name, &format!("{}\n", text.trim_end()), summary).map(Plan::Write)
            }
        }
    })
}

pub fn move_form(visit: &Visit<'_>) -> Result<Reply> {
    let page = visit.page()?;
    let path = page.article().map_or("", |file| file.path());
    let to = path.trim_start_matches("pages/").trim_end_matches(".md").to_owned();
    Ok(visit.form("move", &Fields { page: page.slug().to_owned(), to, ..Fields::default() }))
}

pub fn relocate(visit: &Visit<'_>, author: &Author) -> Result {
    catch_up(visit);
    visit.write(author, |editor, site| {
        // Its old name is an alias of a page that has been moved already.
        let (page, to) = (visit.page_in(site)?, visit.fields.to.trim());
        if page
            .article()
            .is_some_and(|file| file.path() == format!("pages/{}.md", to.trim_end_matches(".md")))
        {
            return Ok(Plan::Answer(Reply::Done(site.url(page))));
        }
        editor.relocate(page, to).map(Plan::Write)
    })
}

/// Posts always merge, but a conflict in an article is best met while its writer is there.
fn catch_up(visit: &Visit<'_>) {
    let editing = visit.editing;
    if editing.delivery.push {
        editing.delivery.prepare(&editing.wiki);
        editing.current.reread(Files::scan);
    }
}
