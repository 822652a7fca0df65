//! Receives a file that was picked, pasted or dropped into a form.

use serde_json::json;

use super::assist::{new_page_folder, split_name};
use super::image_metadata::without_metadata;
use super::reply::Reply;
use super::request::FormRequest;
use crate::edit::{relative_link, revision};
use crate::failure::{Result, refusal};

/// The folder under `pages/` that attachments are saved in.
const FOLDER: &str = "attachments";
const MAX_NAME_CHARS: usize = 40;

/// The field `text` is the name that the file had.
pub fn receive(request: &FormRequest<'_>, bytes: &[u8]) -> Result<Reply> {
    let given_name = &*request.fields.text;
    let (typed, typed_ending) = given_name.rsplit_once('.').unwrap_or((given_name, ""));
    let typed_ending = typed_ending.to_lowercase();
    let (ending, bytes, is_image) = match image_ending(bytes) {
        Some(ending) => {
            let damaged = || {
                refusal(
                    "this image is damaged, so its metadata, such as a location, cannot be removed",
                    "save a copy of it, and use that",
                )
            };
            (ending, without_metadata(bytes).ok_or_else(damaged)?, true)
        }
        None if is_document(&typed_ending, bytes) => (&*typed_ending, bytes.to_vec(), false),
        None => {
            let message =
                "this is not a PNG, JPEG, GIF, WebP or AVIF image, a PDF or an office file";
            return Err(refusal(message, "save it as one of those").into());
        }
    };
    let typed = String::from_iter(typed.chars().take(MAX_NAME_CHARS));
    let words =
        Vec::from_iter(typed.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()));
    let stem = words.iter().filter(|word| word.is_ascii()).map(|word| word.to_lowercase() + "-");
    let name = format!("{FOLDER}/{}{}.{ending}", String::from_iter(stem), revision(&bytes));

    request.editing.uploads.add(name.clone(), &bytes);
    let file = request
        .snapshot
        .site
        .pages()
        .iter()
        .find(|page| page.slug() == request.fields.page)
        .and_then(|page| page.article().or(page.talk()));
    let folder = file.map_or_else(
        || new_page_folder(&request.fields),
        |file| split_name(file.path()).0.to_owned(),
    );
    let (words, link) = (words.join(" "), relative_link(folder.matches('/').count(), &name));
    let markdown = if is_image {
        format!("![{words}]({link})")
    } else {
        format!("[{words}.{ending}]({link})")
    };
    Ok(Reply::Json(json!({"name": name, "markdown": markdown})))
}

/// SVG is left out, since it can hold a script.
fn image_ending(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [0x89, b'P', b'N', b'G', ..] => Some("png"),
        [0xFF, 0xD8, 0xFF, ..] => Some("jpg"),
        [b'G', b'I', b'F', b'8', ..] => Some("gif"),
        _ if bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP") => Some("webp"),
        _ if bytes.get(4..12) == Some(b"ftypavif") => Some("avif"),
        _ => None,
    }
}

/// Whether `ending` is that of a document, and `bytes` start as such a document does. The ending
/// decides the type that the file is served with, so none of these is run by a browser.
fn is_document(ending: &str, bytes: &[u8]) -> bool {
    match ending {
        "pdf" => bytes.starts_with(b"%PDF-"),
        "docx" | "xlsx" | "pptx" | "odt" | "ods" | "odp" => bytes.starts_with(b"PK\x03\x04"),
        "doc" | "xls" | "ppt" => bytes.starts_with(b"\xD0\xCF\x11\xE0"),
        "csv" => true,
        _ => false,
    }
}
