use proptest::prelude::*;
use talkwiki_parser::Document;
use talkwiki_parser::transcript::Role;
use talkwiki_transcripts::page::{self, Draft, Existing};
use talkwiki_transcripts::{Conversation, ExportFormat, Exporter, Message, read_sqlite};

use crate::{first, gather, items, speech};

/// Pieces of text, as they stand in a JSON string.
const AWKWARD: [&str; 22] = [
    "word",
    r"\n",
    r"\n\n",
    r"\r\n",
    " ",
    r"\t",
    "> ",
    "```",
    "~~~",
    "## User",
    "---",
    r#"\""#,
    "'",
    r"\\",
    r"\ud83d",
    r"\udc00",
    "é😀",
    "%%",
    r#"<!-- message {\"id\":\"x\",\"role\":\"user\"} -->"#,
    r"\u2028",
    "=1+1",
    "@bo: ",
];

/// Each prompt and each answer ends in a word, so that none is empty.
fn conversation() -> impl Strategy<Value = Conversation> {
    let text = || {
        prop::collection::vec(prop::sample::select(&AWKWARD[..]), 0..8)
            .prop_map(|parts| parts.concat() + "end")
    };
    prop::collection::vec((text(), text()), 1..4).prop_map(|turns| {
        let turns = turns.iter().map(|(user, model)| {
            format!(
                r#"{{"role":"user","content":"{user}"}},{{"role":"assistant","content":"{model}"}}"#
            )
        });
        let conversation =
            first(items(format!(r#"{{"messages":[{}]}}"#, Vec::from_iter(turns).join(","))));
        Conversation { is_id_guessed: false, ..conversation }
    })
}

fn export(format: ExportFormat, conversation: &Conversation) -> Vec<u8> {
    let mut exporter = Exporter::new(format, Vec::new()).unwrap();
    exporter.add(conversation).unwrap();
    exporter.finish().unwrap()
}

proptest! {
    #[test]
    fn a_page_gives_back_what_it_was_given(mut original in conversation(), name in "[ -~]{1,12}") {
        let mut branch = Message::new(Role::Tool, &original.messages[0].text);
        (branch.header.id, branch.header.author, branch.header.is_branch) = (format!("-->{name}"), Some(name), true);
        original.messages.push(branch);
        let text = Draft::of_conversation(&original).text(true, &[]);
        let document = Document::parse("pages/chat.md", text.as_bytes());
        prop_assert_eq!(&document.diagnostics, &[]);
        prop_assert_eq!(page::conversation(&document).unwrap(), original);
        prop_assert!(!Existing::parse("pages/chat.md", text.replace('\n', "\r\n").as_bytes()).is_edited());
    }

    #[test]
    fn json_loses_nothing(original in conversation()) {
        for format in [ExportFormat::Json, ExportFormat::Jsonl] {
            prop_assert_eq!(&first(items(export(format, &original))), &original);
        }
    }

    #[test]
    fn chat_formats_keep_every_word(original in conversation()) {
        use ExportFormat::{Cmf, Markdown, OpenAiChat, OpenAiJsonl, OpenAiResponses, ShareGpt, Sqlite};
        for format in [Cmf, Markdown, OpenAiChat, OpenAiJsonl, OpenAiResponses, ShareGpt] {
            prop_assert_eq!(speech(&first(items(export(format, &original)))), speech(&original), "{:?}", format);
        }
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), export(Sqlite, &original)).unwrap();
        prop_assert_eq!(speech(&first(gather(|found| read_sqlite(file.path(), found).unwrap()))), speech(&original));
    }

    #[test]
    fn no_cell_is_a_formula(original in conversation()) {
        let bytes = export(ExportFormat::Csv, &original);
        let rows: Vec<_> = csv::Reader::from_reader(bytes.as_slice()).records().map(Result::unwrap).collect();
        prop_assert_eq!(rows.len(), original.messages.len());
        for (row, message) in rows.iter().zip(&original.messages) {
            prop_assert!(row.iter().all(|cell| !cell.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t'])));
            prop_assert!(row[7] == message.text || row[7][1..] == message.text);
        }
    }
}

#[test]
fn only_sharegpt_joins_two_prompts_in_a_row() {
    let original = first(items(include_str!("fixtures/openai-chat.jsonl")));
    let prompts = |format| {
        first(items(export(format, &original)))
            .path()
            .filter(|m| m.header.role == Role::User)
            .count()
    };
    assert_eq!(
        [ExportFormat::OpenAiChat, ExportFormat::Cmf, ExportFormat::ShareGpt].map(prompts),
        [2, 2, 1]
    );
}
