//! Reads and writes talkwiki's own JSON (`conversation/v1`), which loses nothing.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};
use talkwiki_parser::transcript::Header;

use crate::item::ParsedConversation;
use crate::json::{items, text};
use crate::model::{normalize_text, one_line};
use crate::{Conversation, Details, Image, Message};

const SCHEMA: &str = "conversation/v1";

pub(super) fn read(record: &Value) -> Result<ParsedConversation, String> {
    if record["talkwiki"] != SCHEMA {
        return Err(format!(
            "it is {}, and this talkwiki reads \"{SCHEMA}\"; a newer one may read it",
            record["talkwiki"]
        ));
    }
    let messages = items(&record["messages"]).iter().map(|message| {
        let header = Header::from_json(message, None)
            .ok_or("one of its messages lacks an `id` or a known `role`")?;
        Ok(Message { header, text: normalize_text(text(&message["text"])) })
    });
    let images = items(&record["images"]).iter().map(|image| Image {
        name: text(&image["name"]).to_owned(),
        asset_id: None,
        bytes: BASE64_STANDARD.decode(text(&image["data"])).ok(),
    });
    let fields = record["fields"].as_object().cloned().unwrap_or_default();
    let conversation = Conversation {
        id: Some(one_line(text(&record["id"])))
            .filter(|id| !id.is_empty())
            .ok_or("it has no `id`")?,
        title: one_line(text(&record["title"])),
        source: one_line(text(&record["source"])),
        tags: items(&record["tags"]).iter().map(|tag| one_line(text(tag))).collect(),
        messages: messages.collect::<Result<_, String>>()?,
        images: images.collect(),
        ..Conversation::default()
    };
    Ok((conversation, Details { fields, is_restored: true, ..Details::default() }))
}

pub(crate) fn write(conversation: &Conversation, details: &Details) -> Value {
    let messages = conversation.messages.iter().map(|message| {
        let mut fields = message.header.to_json();
        fields.insert("text".into(), message.text.as_str().into());
        fields
    });
    let images = conversation.images.iter().filter_map(|image| {
        Some(json!({"name": image.name, "data": BASE64_STANDARD.encode(image.bytes.as_ref()?)}))
    });
    let mut record = json!({
        "talkwiki": SCHEMA,
        "id": conversation.id,
        "title": conversation.title,
        "source": conversation.source,
        "tags": conversation.tags,
        "messages": Vec::from_iter(messages),
        "images": Vec::from_iter(images),
    });
    if !details.fields.is_empty() {
        record["fields"] = details.fields.clone().into();
    }
    record
}
