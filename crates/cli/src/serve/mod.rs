//! `talkwiki serve`: the site from memory, one route at a time.
//!
//! [`http`] answers requests from the [`current`] [`snapshot`], finding files as [`host`] would. Under
//! `--watch`, [`watcher`] reports changes, [`updates`] makes new snapshots of them, and [`live`]
//! tells the browsers. Only [`editing`] writes.

mod access;
mod conditional;
mod current;
mod editing;
mod host;
mod http;
mod live;
mod response;
mod snapshot;
mod updates;
mod watcher;

use std::net::SocketAddr;
use std::sync::Arc;

use talkwiki_parser::Severity;

use crate::args::Serve;
use crate::edit::Delivery;
use crate::failure::{Failure, IoContext, Result};
use crate::terminal::{self, BOLD, GREEN};
use crate::threads::STACK_BYTES;
use crate::wiki::Wiki;
use crate::{listening, problems};
use editing::Editing;
use updates::Updates;

const FIRST_PORT: u16 = 4000;

pub fn run(wiki: Wiki, mut arguments: Serve) -> Result {
    let listener = listening::listen(&arguments.host, arguments.port, FIRST_PORT)?;
    let address = listener.local_addr().cannot("use", &arguments.host)?;
    let access = access::AccessControl::new(&arguments, address)?;
    let is_watching = arguments.watch || arguments.poll || arguments.edit;
    arguments.site.is_editable = arguments.edit;
    // Watching starts before reading, so that no save falls between the two.
    let watcher = is_watching.then(|| watcher::Watcher::start(&wiki, arguments.poll));
    let mut updates = Updates::start(
        wiki.clone(),
        arguments.site.clone(),
        arguments.public_url.clone(),
        is_watching,
    )?;
    let current = Arc::clone(&updates.current);
    let delivery = Delivery { commit: arguments.commit, push: arguments.push };
    let editing = arguments
        .edit
        .then(|| Editing::start(&wiki, &current, &access, delivery))
        .transpose()?
        .map(Arc::new);
    match watcher {
        Some(watcher) => {
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            thread.spawn(move || updates.follow(watcher)).cannot("watch", &wiki.root)?;
        }
        None if problems::count(&updates.report(&[]), Severity::Error) > 0 => {
            terminal::tell(
                "Not serving, since `build` would publish nothing. `--watch` stays up through errors.",
            );
            return Err(Failure::Reported);
        }
        None => {}
    }

    let url =
        format!("http://{}{}", reachable(address), current.get().site.config().base_url.path());
    let server = Arc::new(http::Server { wiki, current, is_watching, access, editing });
    let runtime = listening::runtime().cannot("serve", &url)?;
    let served =
        runtime.block_on(listening::serve(listener, http::router(Arc::clone(&server)), || {
            let watching = match (arguments.edit, is_watching) {
                (true, _) => ", open for editing",
                (_, true) => ", watching for changes",
                _ => "",
            };
            // The server is of use whether or not anyone reads this.
            let _ = terminal::say(format!(
                "{GREEN}Serving{GREEN:#} {BOLD}{url}{BOLD:#} (Ctrl-C stops it{watching})"
            ));
            if arguments.site.private && !address.ip().is_loopback() {
                terminal::tell("Private pages can be read by anyone who can reach this address.");
            }
            if arguments.open && open::that_detached(&url).is_err() {
                terminal::tell("No browser could be opened; visit the address above.");
            }
        }));
    server.editing.iter().for_each(|editing| editing.finish());
    runtime.shutdown_background();
    Ok(served.cannot("serve", &url)?)
}

/// `0.0.0.0` is every address, and no address to visit.
fn reachable(address: SocketAddr) -> String {
    if address.ip().is_unspecified() {
        format!("localhost:{}", address.port())
    } else {
        address.to_string()
    }
}
