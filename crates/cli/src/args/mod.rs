//! The command line.

mod export;
mod reading;
mod talk;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use talkwiki_parser::talk::Status;
use talkwiki_render::BaseUrl;

use crate::edit::Delivery;
use crate::import;
use crate::talk::filter::parse_status;
use crate::wiki::SiteOptions;
pub use export::Export;
pub use reading::{Brief, Pages, Read, Why};
pub use talk::{PostOptions, Talk, TalkInbox, TalkList, VerbOptions, Writer};

/// A static site generator for a wiki with talk pages.
#[derive(Parser)]
#[command(
    name = "talkwiki",
    version,
    max_term_width = 100,
    after_help = "Examples:
  talkwiki init my-wiki            Start a wiki
  talkwiki serve --watch           Read it in a browser while you edit
  talkwiki build                   Write the site to dist/
  talkwiki why src/main.rs         See what has been decided about a file
  talkwiki talk show index         Read a discussion"
)]
pub struct Arguments {
    /// The wiki [default: the nearest folder, from here upward, with talkwiki.toml, pages/ or another tool's config]
    #[arg(long, global = true, value_name = "DIR", display_order = 100)]
    pub root: Option<PathBuf>,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Start a small wiki, or adopt the docs that are here; keeps every word of your files
    #[command(after_help = "Examples:
  talkwiki init my-wiki
  talkwiki init                    In this folder, keeping the pages it has")]
    Init(Init),
    /// Write the site
    #[command(after_help = "Examples:
  talkwiki build
  talkwiki build --base-url https://example.org/wiki/ --strict
  talkwiki build --private --out /tmp/everything")]
    Build(Build),
    /// Serve the site from memory
    #[command(after_help = "Examples:
  talkwiki serve --watch --open
  talkwiki serve --edit --commit
  talkwiki serve --private --port 8080")]
    Serve(Serve),
    /// Report all that a build would, and write nothing
    #[command(after_help = "Examples:
  talkwiki check --strict
  talkwiki check --base origin/main --format github")]
    Check(Check),
    /// Print what to know before you start: decisions, your inbox, changes and pages
    #[command(after_help = "Examples:
  talkwiki brief
  talkwiki brief src/db --since 7d --budget 4000")]
    Brief(Brief),
    /// Print the standing decisions, open topics and pages that cover some files
    #[command(after_help = "Examples:
  talkwiki why src/db/pool.rs
  talkwiki why --base origin/main --json")]
    Why(Why),
    /// Print an article, one of its sections, or its outline
    #[command(after_help = "Examples:
  talkwiki read backups --outline
  talkwiki read 'backups#restoring'")]
    Read(Read),
    /// List the pages
    #[command(after_help = "Examples:
  talkwiki pages
  talkwiki pages engineering --json")]
    Pages(Pages),
    /// Search articles and discussions, ranked as on the site
    #[command(after_help = "Examples:
  talkwiki search how long do we keep backups
  talkwiki search snapshots --status decided
  talkwiki search '\"restore drill\"' --section engineering --limit 5 --json")]
    Search(Search),
    /// Read and write discussions
    #[command(subcommand)]
    Talk(Talk),
    /// Move an article with its talk, and mend the links to and from it
    #[command(after_help = "Examples:
  talkwiki move backups ops/snapshots --dry-run
  talkwiki move backups ops/ --push")]
    Move(Move),
    /// Delete an article with its talk, and say what links to it
    #[command(after_help = "Examples:
  talkwiki delete old-plan --dry-run
  talkwiki delete old-plan --push")]
    Delete(Delete),
    /// Turn exported chats into pages, private unless you say otherwise
    #[command(after_help = "Examples:
  talkwiki import ~/Downloads/chatgpt-export.zip --dry-run
  talkwiki import ~/.claude/projects --match backup --tag ops
  talkwiki import --watch ~/.claude/projects ~/.codex/sessions --project .
  talkwiki import chat.json --into guides/backups --public")]
    Import(import::Options),
    /// Keep the chats of any OpenAI-compatible client as private pages, as its proxy
    #[cfg(feature = "record")]
    #[command(after_help = "Examples:
  talkwiki record --upstream http://127.0.0.1:11434/v1
  talkwiki record --upstream https://api.openai.com/v1 --tag support --project harbour
  talkwiki record --upstream http://127.0.0.1:8080/v1 --recall --private")]
    Record(crate::record::Options),
    /// Write transcripts or discussions in another format, private ones included
    #[command(after_help = "Examples:
  talkwiki export --format json --out ../conversations.json
  talkwiki export --format markdown --talk guides/backups")]
    Export(Export),
    /// Merge a talk file by topic and post; git runs this
    #[command(after_help = "Examples:
  talkwiki init                    Registers it with git, in this clone
  talkwiki talk resolve            Does the same merge, after git has tried without it")]
    MergeDriver(MergeDriver),
    /// Serve the wiki to an agent, by the Model Context Protocol on stdio
    #[command(after_help = "Examples:
  talkwiki mcp --root ~/wiki --read-only")]
    Mcp(Mcp),
    /// List themes, copy their files, or print a template's variables
    #[command(subcommand)]
    Theme(Theme),
    /// Print a completion script for a shell
    #[command(after_help = "Examples:
  talkwiki completions bash > ~/.local/share/bash-completion/completions/talkwiki
  talkwiki completions fish > ~/.config/fish/completions/talkwiki.fish")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Init {
    /// Where to put it [default: this folder]
    pub dir: Option<PathBuf>,
    /// Also write GitHub workflows that check pull requests and take posts from issues
    #[arg(long)]
    pub ci: bool,
}

#[derive(Args)]
pub struct Build {
    /// The output folder [default: dist/ in the wiki]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Where the site will be published, like `https://example.org/wiki/`
    #[arg(long, value_name = "URL")]
    pub base_url: Option<BaseUrl>,
    #[command(flatten)]
    pub site: SiteOptions,
    /// Treat warnings as errors
    #[arg(long)]
    pub strict: bool,
}

#[derive(Args)]
pub struct Serve {
    /// Follow changes, and reload the browser
    #[arg(long)]
    pub watch: bool,
    /// Watch by polling, for network drives and containers
    #[arg(long)]
    pub poll: bool,
    /// The address to listen on
    #[arg(long, value_name = "H", default_value = "127.0.0.1")]
    pub host: String,
    /// The port [default: the first free one from 4000]
    #[arg(long, value_name = "N")]
    pub port: Option<u16>,
    /// Open the site in a browser
    #[arg(long)]
    pub open: bool,
    #[command(flatten)]
    pub site: SiteOptions,
    /// Let the browser post, decide and edit; implies --watch
    #[arg(long)]
    pub edit: bool,
    /// Commit each change
    #[arg(long, requires = "edit")]
    pub commit: bool,
    /// Commit and push each change, and follow the upstream
    #[arg(long, requires = "edit")]
    pub push: bool,
    /// The header in which an authenticating proxy on this machine names the user
    #[arg(long, value_name = "NAME", requires_all = ["edit", "public_url"])]
    pub user_header: Option<axum::http::HeaderName>,
    /// The address at which people reach that proxy
    #[arg(long, value_name = "URL", requires = "user_header")]
    pub public_url: Option<BaseUrl>,
}

#[derive(Args)]
pub struct Check {
    /// Also check who changed and signed which posts since this branch left REV
    #[arg(long, value_name = "REV")]
    pub base: Option<String>,
    /// Treat warnings as errors
    #[arg(long)]
    pub strict: bool,
    /// How to print the problems
    #[arg(long, value_enum, default_value_t = Format::Human)]
    pub format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Human,
    Json,
    Github,
}

#[derive(Args)]
pub struct Move {
    /// The page: its slug, path, file name, alias or title
    pub old: String,
    /// Its new path under pages/, or a folder that ends in /
    pub new: String,
    /// Say what would change, and write nothing
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub writer: Writer,
}

#[derive(Args)]
pub struct Delete {
    /// The page: its slug, path, file name, alias or title
    pub page: String,
    /// Say what would change, and write nothing
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub writer: Writer,
}

#[derive(Args)]
pub struct MergeDriver {
    /// The common ancestor
    pub base: PathBuf,
    /// Our version, which the result replaces
    pub ours: PathBuf,
    /// Their version
    pub theirs: PathBuf,
    /// The file's own path, for messages
    pub path: Option<String>,
}

#[derive(Args)]
pub struct Mcp {
    /// Offer no tool that writes
    #[arg(long)]
    pub read_only: bool,
    /// Also offer tools that write and move articles
    #[arg(long, conflicts_with = "read_only")]
    pub edit: bool,
    /// Include drafts and private pages
    #[arg(long)]
    pub private: bool,
    /// Search, and look for repeated topics, by meaning too; the first use downloads a model
    #[arg(long)]
    pub meaning: bool,
    #[command(flatten)]
    pub delivery: Delivery,
}

#[derive(Args)]
pub struct Search {
    /// A question, or the words to look for; "quoted words" must stand together
    #[arg(required = true)]
    pub query: Vec<String>,
    /// The most results to give
    #[arg(long, value_name = "N", default_value = "20")]
    pub limit: NonZeroUsize,
    /// Only pages and topics in this section or folder
    #[arg(long, value_name = "NAME")]
    pub section: Option<String>,
    /// Only pages with this tag, and their topics
    #[arg(long, value_name = "TAG")]
    pub tag: Option<String>,
    /// Only topics and decision records that are open, blocked, decided or closed
    #[arg(long, value_name = "S", value_parser = parse_status)]
    pub status: Option<Status>,
    /// Also find pages that say it in other words; the first use downloads a model
    #[arg(long)]
    pub meaning: bool,
    /// Search private pages and drafts too
    #[arg(long)]
    pub private: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Theme {
    /// List the built-in themes
    List,
    /// Copy the theme's files into theme/, to change them; never overwrites a file
    #[command(after_help = "Examples:
  talkwiki theme eject partials/footer.html
  talkwiki theme eject             Every file")]
    Eject {
        /// The files [default: all]
        #[arg(value_name = "FILE")]
        files: Vec<String>,
    },
    /// Print, as JSON, the variables that a page's template is given
    #[command(after_help = "Examples:
  talkwiki theme context guides/backups
  talkwiki theme context guides/backups.talk
  talkwiki theme context special/topics")]
    Context {
        /// A page's name, or any address on the site
        page: String,
    },
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_definition_is_consistent() {
        super::Arguments::command().debug_assert();
    }
}
