//! A running `talkwiki serve`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::{Wiki, between};

pub struct Server {
    pub child: Child,
    /// `127.0.0.1:PORT`.
    pub address: String,
    log: Arc<Mutex<String>>,
}

pub struct Response {
    pub status: u16,
    head: String,
    pub body: Vec<u8>,
}

impl Server {
    pub fn start(wiki: &Wiki, arguments: &[&str]) -> Self {
        Self::start_exactly(wiki, &[&["--port", "0"], arguments].concat())
    }

    pub fn start_exactly(wiki: &Wiki, arguments: &[&str]) -> Self {
        Self::spawn(wiki.command(&["serve"]).args(arguments))
    }

    /// `command` must run `talkwiki serve` or `talkwiki record`.
    pub fn spawn(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (log, stderr) =
            (Arc::<Mutex<String>>::default(), BufReader::new(child.stderr.take().unwrap()));
        let writer = Arc::clone(&log);
        std::thread::spawn(move || {
            stderr
                .lines()
                .map_while(Result::ok)
                .for_each(|line| *writer.lock().unwrap() += &(line + "\n"))
        });
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        Self { address: between(&line, "http://", "/").to_owned(), child, log }
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    pub fn get(&self, path: &str) -> Response {
        self.send(&format!(
            "GET {path} HTTP/1.1\r\nHost: {}\r\nConnection: close\r\n\r\n",
            self.address
        ))
    }

    pub fn send(&self, request: &str) -> Response {
        exchange(&self.address, request.as_bytes()).unwrap()
    }

    /// Sends one of the editing forms.
    pub fn submit(&self, route: &str, fields: &[(&str, &str)]) -> Response {
        self.post(route, "", form(fields).as_bytes())
    }

    /// `headers` are whole lines.
    pub fn post(&self, route: &str, headers: &str, body: &[u8]) -> Response {
        post(&self.address, route, headers, body).unwrap()
    }

    /// Waits for a change to arrive. The limit only ends a test that has failed.
    #[track_caller]
    pub fn eventually(&self, what: &str, mut holds: impl FnMut(&Self) -> bool) {
        let started = Instant::now();
        while !holds(self) {
            assert!(
                started.elapsed() < Duration::from_secs(30),
                "never saw {what}:\n{}",
                self.log()
            );
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    #[track_caller]
    pub fn shows(&self, path: &str, text: &str) {
        self.eventually(text, |server| server.get(path).text().contains(text));
    }

    #[track_caller]
    pub fn logs(&self, text: &str) {
        self.eventually(text, |server| server.log().contains(text));
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Response {
    pub fn header(&self, name: &str) -> &str {
        self.head
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
            .unwrap_or_default()
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }
}

pub fn form(fields: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish()
}

/// `None` if the server has gone.
pub fn post(address: &str, route: &str, headers: &str, body: &[u8]) -> Option<Response> {
    let head = format!(
        "POST /_talkwiki/{route} HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\nContent-Length: {}\r\n{headers}\r\n",
        body.len()
    );
    exchange(address, &[head.as_bytes(), body].concat())
}

fn exchange(address: &str, request: &[u8]) -> Option<Response> {
    let mut stream = TcpStream::connect(address).ok()?;
    stream.write_all(request).ok()?;
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).ok()?;
    let split = bytes.windows(4).position(|window| window == b"\r\n\r\n")?;
    let head = String::from_utf8(bytes[..split].to_vec()).unwrap();
    Some(Response { status: head[9..12].parse().unwrap(), head, body: bytes[split + 4..].to_vec() })
}
