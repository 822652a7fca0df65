//! The arguments of `import` and `export`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use talkwiki_parser::Time;
use talkwiki_transcripts::{ExportFormat, Format};

use crate::talk::filter::parse_since;

#[derive(Args)]
pub struct Import {
    /// Files, folders, zip or gzip archives, or - for stdin
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// The format [default: told by shape]
    #[arg(long, value_name = "F", value_parser = one_of(Format::ALL.iter().map(|&format| (format, format.name()))))]
    pub format: Option<Format>,
    /// Publish the new pages
    #[arg(long)]
    pub public: bool,
    /// Keep system, tool, reasoning and custom-instruction messages
    #[arg(long)]
    pub all: bool,
    /// Only conversations whose title, id or text holds this, in any letter case
    #[arg(long = "match", value_name = "TEXT")]
    pub matching: Option<String>,
    /// Only the first N conversations
    #[arg(long, value_name = "N")]
    pub limit: Option<usize>,
    /// Add each conversation as a topic on this page's talk page
    #[arg(long, value_name = "PAGE", conflicts_with_all = ["tags", "on_duplicate"])]
    pub into: Option<String>,
    /// Who signs those topics [default: $TALKWIKI_AUTHOR, else git's user.name]
    #[arg(long, value_name = "A", requires = "into")]
    pub author: Option<String>,
    /// What to do with a conversation that has a page already
    #[arg(long, value_enum, value_name = "ACTION", default_value_t = OnDuplicate::Update)]
    pub on_duplicate: OnDuplicate,
    /// A tag for the new pages; may repeat
    #[arg(long = "tag", value_name = "TAG")]
    pub tags: Vec<String>,
    /// Say what would happen, and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum OnDuplicate {
    Update,
    Skip,
    Replace,
}

#[derive(Args)]
pub struct Export {
    /// The pages [default: all]
    #[arg(value_name = "PAGE")]
    pub pages: Vec<String>,
    /// The format
    #[arg(long, value_name = "F", value_parser = one_of(ExportFormat::ALL))]
    pub format: ExportFormat,
    /// Export the topics of talk pages, and not transcripts
    #[arg(long)]
    pub talk: bool,
    /// Only those active since a time like 2026-04-22, or a span like 7d
    #[arg(long, value_name = "T", value_parser = parse_since)]
    pub since: Option<Time>,
    /// Only pages with this tag; may repeat
    #[arg(long = "tag", value_name = "TAG")]
    pub tags: Vec<String>,
    /// The file, or a folder if the format holds one conversation a file [default: stdout]
    #[arg(long, value_name = "PATH")]
    pub out: Option<PathBuf>,
}

fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (T, &'static str)>,
) -> impl TypedValueParser<Value = T> {
    let choices = Vec::from_iter(choices);
    PossibleValuesParser::new(choices.iter().map(|(_, name)| *name)).try_map(move |typed| {
        choices
            .iter()
            .find(|(_, name)| *name == typed)
            .map(|(value, _)| *value)
            .ok_or("no such format")
    })
}
