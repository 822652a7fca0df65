//! A running `talkwiki record`, with the test itself as both its client and its upstream.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use serde_json::{Value, json};

use super::server::Server;
use super::{Files, Wiki};

pub struct Proxy {
    pub server: Server,
    pub upstream: TcpListener,
}

/// One end of a connection.
pub struct Peer(BufReader<TcpStream>);

/// A request or a response.
pub struct Received {
    pub head: String,
    pub body: Vec<u8>,
}

impl Proxy {
    pub fn start(wiki: &Wiki, flags: &[&str]) -> Self {
        Self::start_at(wiki, "http://ADDRESS/v1", flags)
    }

    /// `ADDRESS` in `base` stands for the upstream's.
    pub fn start_at(wiki: &Wiki, base: &str, flags: &[&str]) -> Self {
        let upstream = TcpListener::bind("127.0.0.1:0").unwrap();
        let base = base.replace("ADDRESS", &upstream.local_addr().unwrap().to_string());
        let server = Server::spawn(
            wiki.command(&["record", "--port", "0", "--upstream", &base]).args(flags),
        );
        Self { server, upstream }
    }

    /// Sends a request as the client. `headers` are whole lines.
    pub fn send(&self, method_and_path: &str, headers: &str, body: impl AsRef<[u8]>) -> Peer {
        let (address, body) = (&self.server.address, body.as_ref());
        let host =
            if headers.contains("Host:") { String::new() } else { format!("Host: {address}\r\n") };
        let mut client = Peer::new(TcpStream::connect(address).unwrap());
        client.write(format!(
            "{method_and_path} HTTP/1.1\r\n{host}Content-Length: {}\r\n{headers}\r\n",
            body.len()
        ));
        client.write(body);
        client
    }

    /// Takes the next request as the upstream.
    pub fn accept(&self) -> (Peer, Received) {
        let mut upstream = Peer::new(self.upstream.accept().unwrap().0);
        let request = upstream.receive();
        (upstream, request)
    }

    /// Has `request` answered with `text`. Returns the request as the upstream got it.
    pub fn call(&self, path: &str, request: &Value, text: &str) -> Value {
        let mut client = self.send(&format!("POST /v1/{path}"), "", request.to_string());
        let (mut upstream, request) = self.accept();
        upstream.respond("200 OK", "", answer(text));
        assert_eq!(client.receive().body, answer(text).as_bytes());
        serde_json::from_slice(&request.body).unwrap()
    }

    /// Has a chat answered, whose `history` alternates from the user.
    pub fn chat(&self, history: &[&str], text: &str) -> Value {
        self.call(
            "chat/completions",
            &serde_json::from_str(&crate::conversations::chat(history)).unwrap(),
            text,
        )
    }

    pub fn interrupt(&self) {
        let id = self.server.child.id().to_string();
        assert!(std::process::Command::new("kill").args(["-INT", &id]).status().unwrap().success());
    }

    /// Stops it as Ctrl-C does, which writes all that is queued. Returns the exit code.
    pub fn stop(&mut self) -> i32 {
        self.interrupt();
        self.server.child.wait().unwrap().code().unwrap()
    }
}

impl Peer {
    fn new(stream: TcpStream) -> Self {
        stream.set_nodelay(true).unwrap();
        // The limit only ends a test that has failed.
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        Self(BufReader::new(stream))
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) {
        self.0.get_mut().write_all(bytes.as_ref()).unwrap();
    }

    pub fn respond(&mut self, status: &str, headers: &str, body: impl AsRef<[u8]>) {
        let length = body.as_ref().len();
        self.write(format!(
            "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {length}\r\n{headers}\r\n"
        ));
        self.write(body);
    }

    pub fn write_chunk(&mut self, bytes: &[u8]) {
        self.write([format!("{:x}\r\n", bytes.len()).as_bytes(), bytes, b"\r\n"].concat());
    }

    /// Reads a head, and the body if that has a length.
    pub fn receive(&mut self) -> Received {
        let mut head = String::new();
        while self.0.read_line(&mut head).unwrap() > 2 {}
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
        let mut body = vec![0; length.map_or(0, |length| length.parse().unwrap())];
        self.0.read_exact(&mut body).unwrap();
        Received { head, body }
    }

    /// Returns `None` if the connection has closed.
    pub fn read_chunk(&mut self) -> Option<Vec<u8>> {
        let mut line = String::new();
        self.0.read_line(&mut line).ok().filter(|&length| length > 0)?;
        let mut chunk = vec![0; usize::from_str_radix(line.trim(), 16).unwrap() + 2];
        self.0.read_exact(&mut chunk).unwrap();
        chunk.truncate(chunk.len() - 2);
        Some(chunk)
    }
}

pub fn answer(text: &str) -> String {
    json!({"model": "m-1", "choices": [{"message": {"role": "assistant", "content": text}}]})
        .to_string()
}

/// The canonical path of each transcript, as `export` gives it.
pub fn dataset(wiki: &Wiki) -> Vec<String> {
    let exported = wiki.run(&["export", "--format", "sharegpt"]).succeeded().json();
    let mut paths = Vec::from_iter(exported.as_array().unwrap().iter().map(|one| {
        let turns = one["conversations"].as_array().unwrap().iter();
        Vec::from_iter(turns.map(|turn| turn["value"].as_str().unwrap())).join(" | ")
    }));
    paths.sort();
    paths
}

/// The path under `pages/` and the text of the transcript that holds `text`.
pub fn transcript(wiki: &Wiki, text: &str) -> (String, String) {
    let files = Files::of(&wiki.path("conversations"));
    let [name] = files.holding(&text.to_lowercase())[..] else {
        panic!("{text} is not in one of {:?}", files.0.keys())
    };
    (format!("conversations/{name}"), files.text(name).to_owned())
}
