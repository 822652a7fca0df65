//! The arguments of the commands that tell a reader what the wiki knows.

use clap::Args;
use talkwiki_parser::Time;

use crate::brief::DEFAULT_BUDGET;
use crate::talk::filter::parse_since;

#[derive(Args)]
pub struct Brief {
    /// Files or folders that you are about to change; what covers them comes first
    #[arg(value_name = "PATH")]
    pub paths: Vec<String>,
    /// The most bytes to print
    #[arg(long, value_name = "BYTES", default_value_t = DEFAULT_BUDGET)]
    pub budget: usize,
    /// Give all changes since a time like 2026-04-22, or a span like 7d [default: the last ten]
    #[arg(long, value_name = "T", value_parser = parse_since)]
    pub since: Option<Time>,
    /// Whose inbox [default: $TALKWIKI_AUTHOR, else git's user.name]
    #[arg(long, value_name = "A")]
    pub author: Option<String>,
    #[command(flatten)]
    pub output: ListOptions,
}

#[derive(Args)]
pub struct Why {
    /// Files or folders of the repository; a file need not exist yet
    #[arg(value_name = "PATH", required_unless_present = "base")]
    pub paths: Vec<String>,
    /// Take the files that have changed since this branch left REV
    #[arg(long, value_name = "REV")]
    pub base: Option<String>,
    #[command(flatten)]
    pub output: ListOptions,
}

#[derive(Args)]
pub struct Read {
    /// The page, and perhaps a heading or its anchor; PAGE.talk#TOPIC reads a topic
    #[arg(value_name = "PAGE[#SECTION]")]
    pub page: String,
    /// Print only the headings, with their anchors and sizes, and the standing decisions
    #[arg(long)]
    pub outline: bool,
}

#[derive(Args)]
pub struct Pages {
    /// Only the pages in this folder, at any depth
    pub folder: Option<String>,
    #[command(flatten)]
    pub output: ListOptions,
}

#[derive(Args)]
pub struct ListOptions {
    /// Include drafts, and private and unlisted pages
    #[arg(long)]
    pub private: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}
