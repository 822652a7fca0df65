//! Receives an image that was pasted or dropped into a form.

use serde_json::json;

use super::assist::folder_of;
use super::image_metadata::without_metadata;
use super::reply::Reply;
use super::request::FormRequest;
use crate::edit::{relative_link, revision};
use crate::failure::{Result, refusal};

/// The folder under `pages/` that images are saved in.
const FOLDER: &str = "attachments";
const MAX_NAME_CHARS: usize = 40;

/// The field `text` is the name that the file had.
pub fn receive(request: &FormRequest<'_>, bytes: &[u8]) -> Result<Reply> {
    // SVG is left out, since it can hold a script.
    let ending = match bytes {
        [0x89, b'P', b'N', b'G', ..] => "png",
        [0xFF, 0xD8, 0xFF, ..] => "jpg",
        [b'G', b'I', b'F', b'8', ..] => "gif",
        _ if bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP") => "webp",
        _ if bytes.get(4..12) == Some(b"ftypavif") => "avif",
        _ => {
            return Err(refusal(
                "this is not a PNG, JPEG, GIF, WebP or AVIF image",
                "save it as one of those",
            )
            .into());
        }
    };
    let bytes = &without_metadata(bytes).ok_or_else(|| {
        refusal(
            "this image is damaged, so its metadata, such as a location, cannot be removed",
            "save a copy of it, and use that",
        )
    })?;
    let typed =
        request.fields.text.rsplit_once('.').map_or(&*request.fields.text, |(stem, _)| stem);
    let typed = String::from_iter(typed.chars().take(MAX_NAME_CHARS));
    let words =
        Vec::from_iter(typed.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()));
    let stem = words.iter().filter(|word| word.is_ascii()).map(|word| word.to_lowercase() + "-");
    let name = format!("{FOLDER}/{}{}.{ending}", String::from_iter(stem), revision(bytes));

    request.editing.uploads.add(name.clone(), bytes);
    let file = request
        .snapshot
        .site
        .pages()
        .iter()
        .find(|page| page.slug() == request.fields.page)
        .and_then(|page| page.article().or(page.talk()));
    let depth =
        folder_of(file.map_or(&request.fields.page, |file| file.path())).matches('/').count();
    Ok(Reply::Json(
        json!({"name": name, "markdown": format!("![{}]({})", words.join(" "), relative_link(depth, &name))}),
    ))
}
