//! Defines the arguments of `talkwiki import`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use talkwiki_transcripts::Format;

use crate::terminal::one_of;

#[derive(Args)]
pub struct Options {
    /// Files, folders, zip, gzip or zstd archives, or - for stdin
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// The format [default: told by shape]
    #[arg(long, value_name = "F", value_parser = one_of(Format::ALL.iter().map(|&format| (format, format.name()))))]
    pub format: Option<Format>,
    /// Publish the new pages
    #[arg(long)]
    pub public: bool,
    /// Keep system, tool, reasoning and custom-instruction messages, and subagents' logs
    #[arg(long)]
    pub all: bool,
    /// Keep keys, tokens and passwords, which are otherwise masked
    #[arg(long)]
    pub keep_secrets: bool,
    /// Keep importing as the files change, until interrupted
    #[arg(long, conflicts_with_all = ["dry_run", "limit"])]
    pub watch: bool,
    /// Only conversations that an agent held in this folder or below it
    #[arg(long, value_name = "DIR")]
    pub project: Option<PathBuf>,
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
