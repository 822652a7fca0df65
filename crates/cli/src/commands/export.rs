//! `talkwiki export`: writes transcripts or discussions in another format.

use std::fs;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use talkwiki_parser::slug;
use talkwiki_parser::transcript::IMAGE_FOLDER;
use talkwiki_render::{Page, PageFile};
use talkwiki_transcripts::{Conversation, ExportFormat, Exporter, page};

use crate::args::Export;
use crate::failure::{IoContext, Result, refusal};
use crate::terminal::{self, count};
use crate::wiki::{Wiki, find_page};

pub fn run(wiki: &Wiki, options: &Export) -> Result {
    let site = wiki.site(true)?;
    let pages = match options.pages.as_slice() {
        [] => site.pages().iter().collect(),
        names => names
            .iter()
            .map(|name| find_page(site, name))
            .collect::<std::result::Result<Vec<_>, _>>()?,
    };
    let selected: Vec<_> = pages.into_iter().flat_map(|page| select(page, options)).collect();
    if selected.is_empty() {
        let (kind, other) = if options.talk {
            ("topic", "leave out `--talk` for transcripts")
        } else {
            ("transcript", "add `--talk` for discussions")
        };
        return Err(refusal(
            format!("no {kind} is selected"),
            format!("check the pages and filters, or {other}"),
        )
        .into());
    }
    let (format, total) = (options.format, selected.len());
    let extension = format.single_extension();
    let Some(out) = &options.out else {
        if extension.is_some() && total > 1 {
            let message = format!("this format holds one conversation, and {total} are selected");
            return Err(refusal(message, "name one page, or give `--out` a folder").into());
        }
        if format == ExportFormat::Sqlite && io::stdout().is_terminal() {
            return Err(
                refusal("a database cannot be shown in a terminal", "add `--out FILE`").into()
            );
        }
        return terminal::finish(write(wiki, format, selected, io::stdout().lock()));
    };
    refuse_published_place(wiki, out)?;
    match extension.filter(|_| total > 1 || out.is_dir()) {
        Some(extension) => {
            for one in selected {
                write_file(
                    wiki,
                    format,
                    vec![one.clone()],
                    &out.join(format!("{}.{extension}", one.name)),
                )?;
            }
        }
        None => write_file(wiki, format, selected, out)?,
    }
    terminal::tell(format!("Exported {} to {}", count(total, "conversation"), out.display()));
    Ok(())
}

#[derive(Clone)]
struct Selected<'a> {
    conversation: Conversation,
    file: &'a PageFile,
    /// The path, without an extension, that the conversation gets when each has a file of its own.
    name: String,
}

fn select<'a>(page: &'a Page, options: &Export) -> Vec<Selected<'a>> {
    let files = || page.article().into_iter().chain(page.talk());
    let has_tag = |tag: &String| {
        files()
            .flat_map(|file| &file.document().front_matter.tags)
            .any(|own| slug(own) == slug(tag))
    };
    if !options.tags.iter().all(has_tag) {
        return Vec::new();
    }
    let mut found = Vec::new();
    match (options.talk, page.article(), page.talk()) {
        (true, _, Some(file)) => found.extend(file.topics().iter().map(|topic| Selected {
            conversation: Conversation::from_topic(page.slug(), topic),
            file,
            name: format!("{}.talk/{}", page.slug(), topic.id),
        })),
        (false, Some(file), _) => {
            found.extend(page::conversation(file.document()).map(|conversation| Selected {
                conversation: Conversation { title: page.title().to_owned(), ..conversation },
                file,
                name: page.slug().to_owned(),
            }))
        }
        _ => {}
    }
    found.retain(|one| one.conversation.span().map(|(_, last)| last) >= options.since);
    found
}

/// Refuses an `out` from which a build would publish the export, which holds private conversations.
fn refuse_published_place(wiki: &Wiki, out: &Path) -> Result {
    let real = |path: &Path| {
        std::path::absolute(path)
            .ok()?
            .ancestors()
            .find_map(|folder| dunce::canonicalize(folder).ok())
    };
    let folders = ["pages", "static", "dist"]
        .map(|name| wiki.file(name))
        .map(|folder| dunce::canonicalize(folder).ok());
    if folders
        .into_iter()
        .flatten()
        .any(|folder| real(out).is_some_and(|out| out.starts_with(folder)))
    {
        return Err(refusal(
            format!("`{}` would be published with the site", out.display()),
            "export to a place outside `pages/`, `static/` and `dist/`",
        )
        .into());
    }
    Ok(())
}

/// Writes all the conversations to one file, which appears whole or not at all.
fn write_file(wiki: &Wiki, format: ExportFormat, all: Vec<Selected<'_>>, path: &Path) -> Result {
    let written = || {
        // A device or a pipe must not be replaced.
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return write(wiki, format, all, fs::File::create(path)?);
        }
        let folder = std::path::absolute(path)?.parent().map(PathBuf::from).unwrap_or_default();
        fs::create_dir_all(&folder)?;
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        write(wiki, format, all, &mut draft)?;
        draft.persist(path).map(drop).map_err(|error| error.error)
    };
    Ok(written().cannot("write", path)?)
}

fn write(
    wiki: &Wiki,
    format: ExportFormat,
    all: Vec<Selected<'_>>,
    out: impl Write,
) -> io::Result<()> {
    let mut exporter = Exporter::new(format, BufWriter::new(out))?;
    for Selected { mut conversation, file, .. } in all {
        if matches!(format, ExportFormat::Json | ExportFormat::Jsonl) {
            // A page may have been moved without its images.
            let folders = [
                wiki.file(file.path()).with_file_name(IMAGE_FOLDER),
                wiki.file("pages").join(page::FOLDER).join(IMAGE_FOLDER),
            ];
            conversation.attach_images(|name| {
                folders.iter().find_map(|folder| fs::read(folder.join(name)).ok())
            });
        }
        exporter.add_detailed(&conversation, &page::details(file.document()))?;
    }
    exporter.finish().map(drop)
}
