//! `talkwiki record`: a proxy for an OpenAI-compatible server that keeps each chat as a transcript.
//!
//! 1. [`proxy`] passes each request to the [`upstream`] and its answer back, and copies both.
//! 2. With `--recall`, [`recall`] first adds what the wiki has on the newest message.
//! 3. When the answer has ended, [`recorder`] reads the copies on a thread of its own.
//! 4. [`pages`] has the transcripts so far, and writes those that change.

mod encoding;
mod entries;
mod pages;
mod proxy;
mod recall;
mod recorder;
mod upstream;

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;

use crate::failure::{Failure, IoContext, Result, refusal};
use crate::listening;
use crate::terminal::{self, BOLD, GREEN};
use crate::wiki::Wiki;
use pages::Pages;
use proxy::Proxy;
use recall::Recall;
use upstream::Upstream;

const FIRST_PORT: u16 = 4400;
/// The most bytes of a request, and of an answer, that are recorded.
const MAX_RECORDED_BYTES: usize = 64 << 20;

#[derive(Args)]
pub struct Options {
    /// The base address that the client used, like `http://127.0.0.1:11434/v1`
    #[arg(long, value_name = "URL")]
    upstream: String,
    /// The port [default: the first free one from 4400]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// A tag for the new pages; may repeat
    #[arg(long = "tag", value_name = "TAG")]
    tags: Vec<String>,
    /// The project of the new pages: a name, or a folder that has it
    #[arg(long, value_name = "NAME")]
    project: Option<PathBuf>,
    /// Give the model the decisions and passages that best fit the newest message
    #[arg(long)]
    recall: bool,
    /// Recall by meaning too; the first use downloads a model
    #[arg(long, requires = "recall")]
    meaning: bool,
    /// Recall earlier conversations, private pages and drafts too
    #[arg(long, requires = "recall")]
    private: bool,
    /// The most bytes to recall for one message
    #[arg(long, value_name = "BYTES", requires = "recall", default_value_t = recall::DEFAULT_BUDGET)]
    budget: usize,
}

pub fn run(wiki: &Wiki, options: &Options) -> Result {
    let upstream = Upstream::new(&options.upstream)?;
    let listener = listening::listen("127.0.0.1", options.port, FIRST_PORT)?;
    let address = listener.local_addr().cannot("use", "127.0.0.1")?;
    if upstream.is_at_local_port(address.port()) {
        let hint = "name the model's server there, and give this address to the client";
        return Err(refusal("`--upstream` is the address that `record` listens on", hint).into());
    }
    let url = format!("http://{address}/v1");
    let recall = options.recall.then(|| Recall::new(wiki, options)).transpose()?.map(Arc::new);
    let (queue, recorder) =
        recorder::start(Pages::new(wiki, options), recall.clone()).cannot("serve", &url)?;

    let runtime = listening::runtime().cannot("serve", &url)?;
    let served = runtime.block_on(listening::serve(listener, Proxy { upstream, queue, recall }.router(), || {
        // The proxy is of use whether or not anyone reads this.
        let _ = terminal::say(format!(
            "{GREEN}Recording{GREEN:#} at {BOLD}{url}{BOLD:#} (give your client this address; Ctrl-C stops it)"
        ));
    }));
    // This cuts off the answers that are under way, and so queues what has come of them.
    runtime.shutdown_background();
    let is_all_recorded = recorder.finish().cannot("serve", &url)?;
    served.cannot("serve", &url)?;
    if is_all_recorded { Ok(()) } else { Err(Failure::Reported) }
}

/// Tells the user of a fault that the chat goes on without.
fn warn(message: &str) {
    terminal::tell(format!("{BOLD}warning{BOLD:#}: {}", terminal::inert(message)));
}

/// The first cause of `failure`, with its cure, on one line.
fn cause(failure: Failure) -> String {
    let Failure::Problems(problems) = failure else { return "see above".into() };
    let lines = problems.iter().map(|problem| {
        let place = terminal::place(problem);
        format!(
            "{place}{}{}; {}",
            if place.is_empty() { "" } else { ": " },
            problem.message,
            problem.hint
        )
    });
    lines.take(1).collect()
}
