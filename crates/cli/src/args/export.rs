//! The arguments of `export`.

use std::path::PathBuf;

use clap::Args;
use talkwiki_parser::Time;
use talkwiki_transcripts::ExportFormat;

use crate::talk::filter::parse_since;
use crate::terminal::one_of;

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
    /// The output file, or a folder for formats that write one file per conversation [default: stdout]
    #[arg(long, value_name = "PATH")]
    pub out: Option<PathBuf>,
}
