//! The arguments of `talk`.

use clap::{Args, Subcommand};
use talkwiki_parser::Time;
use talkwiki_parser::talk::Status;

use crate::talk::filter::{parse_since, parse_status};

#[derive(Subcommand)]
pub enum Talk {
    /// Print a page's discussion, or one topic of it
    #[command(after_help = "Examples:
  talkwiki talk show guides/backups
  talkwiki talk show backups 'how long' --json")]
    Show {
        /// The page: its slug, path, file name, alias or title
        page: String,
        /// The topic: its id, or a unique part of its subject
        topic: Option<String>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// List topics, the most recently active first
    #[command(after_help = "Examples:
  talkwiki talk list --status blocked
  talkwiki talk list --author lin --since 7d --json")]
    List(TalkList),
    /// Start a topic
    #[command(after_help = "Examples:
  talkwiki talk new backups 'How long do we keep them?' --prefix QUESTION -m 'It does not say.'
  talkwiki talk new backups 'Restore fails' --prefix BUG --trailer 'Reported-by: lin' < post.md")]
    New {
        /// The page: its slug, path, file name, alias or title
        page: String,
        /// The subject
        subject: String,
        /// QUESTION, PROPOSAL, BUG, TODO, DECIDED, RFC, or another word
        #[arg(long, value_name = "P")]
        prefix: Option<String>,
        /// A trailer for the post; may repeat
        #[arg(long = "trailer", value_name = "KEY: VALUE")]
        trailers: Vec<String>,
        #[command(flatten)]
        post: PostOptions,
    },
    /// Reply in a topic
    #[command(after_help = "Examples:
  talkwiki talk reply backups 'how long' -m 'Ninety days.'
  talkwiki talk reply backups 'how long' --to post-1a2b3c4d")]
    Reply {
        /// The page
        page: String,
        /// The topic: its id, or a unique part of its subject
        topic: String,
        /// The id of the post to answer [default: the last that is no reply]
        #[arg(long, value_name = "POST")]
        to: Option<String>,
        #[command(flatten)]
        post: PostOptions,
    },
    /// Add a trailer to a topic; with -m, on a signed follow-up
    #[command(after_help = "Examples:
  talkwiki talk trailer backups 'how long' 'Resolves: #31'
  talkwiki talk trailer backups hourly 'Decided-by: lin' -m 'From Monday.'")]
    Trailer {
        /// The page
        page: String,
        /// The topic: its id, or a unique part of its subject
        topic: String,
        /// The trailer
        #[arg(value_name = "KEY: VALUE")]
        trailer: String,
        #[command(flatten)]
        post: PostOptions,
    },
    /// Merge the talk files that git left in conflict, by topic and post, and stage them
    #[command(after_help = "Examples:
  talkwiki talk resolve && git rebase --continue")]
    Resolve {
        /// The files [default: every conflicted talk file]
        #[arg(value_name = "FILE")]
        files: Vec<std::path::PathBuf>,
    },
    /// Count posts by author, topics by status and imported turns by model
    #[command(after_help = "Examples:
  talkwiki talk stats --since 30d")]
    Stats {
        /// Only since a time like 2026-04-22, or a span like 7d
        #[arg(long, value_name = "T", value_parser = parse_since)]
        since: Option<Time>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

#[derive(Args)]
pub struct TalkList {
    /// Only this page's topics, in file order
    pub page: Option<String>,
    /// open, blocked, decided or closed
    #[arg(long, value_name = "S", value_parser = parse_status)]
    pub status: Option<Status>,
    /// Only topics with this prefix
    #[arg(long, value_name = "P")]
    pub prefix: Option<String>,
    /// Only topics in which this author has posted
    #[arg(long, value_name = "A")]
    pub author: Option<String>,
    /// Only topics active since a time like 2026-04-22, or a span like 7d
    #[arg(long, value_name = "T", value_parser = parse_since)]
    pub since: Option<Time>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct PostOptions {
    /// The text, in Markdown; `new` and `reply` otherwise read stdin or open $EDITOR
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true)]
    pub message: Option<String>,
    /// Who signs [default: $TALKWIKI_AUTHOR, else git's user.name]
    #[arg(long, value_name = "A")]
    pub author: Option<String>,
}
