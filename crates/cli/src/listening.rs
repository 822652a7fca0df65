//! What the two servers, `serve` and `record`, share: a port, a runtime, and a way to be stopped.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, TcpListener};

use axum::serve::ListenerExt;
use tokio::runtime::Runtime;

use crate::failure::{Result, refusal};
use crate::threads::STACK_BYTES;

const PORTS_TO_TRY: u16 = 200;

/// Listens on `port`, or without one, on the first that is free from `first_port` on.
pub fn listen(host: &str, port: Option<u16>, first_port: u16) -> Result<TcpListener> {
    let host = host.trim_matches(['[', ']']);
    let ports = port.map_or(first_port..=first_port + PORTS_TO_TRY, |port| port..=port);
    for port in ports.clone() {
        let error = match TcpListener::bind((host, port)) {
            Ok(listener) => return Ok(listener),
            Err(error) => error,
        };
        let hint = match error.kind() {
            ErrorKind::AddrInUse => continue,
            ErrorKind::PermissionDenied => "choose a port above 1023",
            _ => "give an address of this machine with `--host`",
        };
        return Err(refusal(format!("cannot listen on {host}, port {port}: {error}"), hint).into());
    }
    let hint = "choose another with `--port`, or leave that out to get a free one";
    Err(refusal(format!("port {} is in use", ports.start()), hint).into())
}

/// A runtime on the current thread.
pub fn runtime() -> io::Result<Runtime> {
    let mut builder = tokio::runtime::Builder::new_current_thread();
    builder.thread_stack_size(STACK_BYTES).enable_io().enable_time().build()
}

/// Serves until the process is asked to stop. Calls `ready` once that request would be heard.
pub async fn serve(
    listener: TcpListener,
    router: axum::Router,
    ready: impl FnOnce(),
) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    // Without this, a small response can wait 40 ms for an acknowledgement.
    let listener = tokio::net::TcpListener::from_std(listener)?
        .tap_io(|stream| drop(stream.set_nodelay(true)));
    let stop = stop_signal()?;
    ready();
    tokio::select! {
        served = axum::serve(listener, router) => served,
        () = stop => Ok(()),
    }
}

/// Ends when the process is next asked to stop.
#[cfg(unix)]
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
    })
}

/// Ends when the process is next asked to stop.
#[cfg(windows)]
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}

/// The name in a `Host` header, in lower case and without its port.
pub fn host_name(host: &str) -> String {
    let name = host
        .rsplit_once(':')
        .filter(|(_, port)| port.parse::<u16>().is_ok())
        .map_or(host, |(name, _)| name);
    name.trim_matches(['[', ']']).to_ascii_lowercase()
}

/// Whether a [`host_name`] means loopback, whatever DNS says.
pub fn is_loopback_name(name: &str) -> bool {
    name == "localhost"
        || name.ends_with(".localhost")
        || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
}
