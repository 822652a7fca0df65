//! `record` as a proxy, and the pages that it writes. The transcripts crate tests which chat a
//! request continues.

use std::io::Write;

use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder, ZlibEncoder};
use serde_json::json;

use crate::conversations::{chat, home, pages};
use crate::support::proxy::{Peer, Proxy, answer, dataset, transcript};
use crate::support::{has, lacks};

const CHAT: &str = "POST /v1/chat/completions";

fn event(text: &str) -> String {
    format!("data: {}\n\n", json!({"choices": [{"delta": {"content": text}}]}))
}

/// Starts a streamed answer to `prompt`, and passes `first` through. Returns the client and the upstream.
fn start_stream(proxy: &Proxy, prompt: &str, first: &str) -> (Peer, Peer) {
    let mut client = proxy.send(CHAT, "", chat(&[prompt]));
    let (mut upstream, _) = proxy.accept();
    upstream.write("HTTP/1.1 200 OK\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n");
    client.receive();
    // The upstream sends no byte until the client has the last, so nothing may be held back.
    for byte in event(first).bytes() {
        upstream.write_chunk(&[byte]);
        assert_eq!(client.read_chunk(), Some(vec![byte]));
    }
    (client, upstream)
}

#[test]
fn a_chat_is_one_private_page_across_restarts_and_moves() {
    let wiki = home();
    let mut proxy = Proxy::start(&wiki, &["--tag", "ops", "--project", "."]);
    proxy.chat(&["High tide?"], "At six");
    proxy.chat(&["Low tide?"], "At noon");
    assert_eq!(proxy.stop(), 0);
    let (path, text) = transcript(&wiki, "High tide");
    has(
        &text,
        &["access: private", "tags: [\"ops\"]", "import_project: \"wiki\"", "\"model\":\"m-1\""],
    );
    std::fs::remove_file(wiki.path(&path)).unwrap();
    wiki.write("conversations/moved.md", text.replace("title: \"High tide?\"", "title: Mine"));

    let mut proxy = Proxy::start(&wiki, &[]);
    proxy.chat(&["High tide?", "At six", "Sure?"], "No");
    proxy.chat(&["High tide?", "At six", "Sure?"], "Yes");
    proxy.stop();
    assert_eq!(dataset(&wiki), ["High tide? | At six | Sure? | Yes", "Low tide? | At noon"]);
    has(
        &wiki.read("conversations/moved.md"),
        &["title: Mine", "import_project", "(another branch)\n\n> No"],
    );
    assert_eq!(wiki.build().holding("tide"), [""; 0]);
}

#[test]
fn a_page_that_is_published_or_edited_is_left_as_it_is() {
    for (old, new) in [("access: private", "access: public"), ("> One", "> One, I think")] {
        let wiki = home();
        let mut proxy = Proxy::start(&wiki, &[]);
        proxy.chat(&["Count"], "One");
        proxy
            .server
            .eventually("the page", |_| pages(&wiki).0.keys().any(|name| name.contains("count")));
        let (path, text) = transcript(&wiki, "Count");
        wiki.write(&path, text.replace(old, new));
        proxy.chat(&["Count", "One", "More"], "Two");
        proxy.stop();
        assert_eq!(wiki.read(&path), text.replace(old, new));
        has(&transcript(&wiki, "> Two").1, &["access: private", "> Count"]);
    }
}

#[test]
fn requests_and_answers_pass_unchanged_and_only_successes_are_recorded() {
    let wiki = home();
    let mut proxy = Proxy::start_at(&wiki, "http://ADDRESS/ai/v1/?version=2", &[]);
    let odd = &b"{ \"messages\":[{\"role\":\"user\",\"content\":\"Hi\"}],\n\"seed\":1e400, \"x\":\"\xFF\" }"[..];
    let cases = [
        (
            "POST /v1/chat/completions?a=%20",
            "POST /ai/v1/chat/completions?version=2&a=%20 ",
            "429 Too Many Requests",
        ),
        ("POST /v1/responses", "POST /ai/v1/responses?version=2 ", "307 Temporary Redirect"),
        ("POST /v1/embeddings", "POST /ai/v1/embeddings?version=2 ", "200 OK"),
        ("PUT /api/tags", "PUT /ai/api/tags?version=2 ", "200 OK"),
    ];
    let upstream_address = proxy.upstream.local_addr().unwrap();
    for (sent, forwarded, status) in cases {
        let mut client =
            proxy.send(sent, "X-Own: a\r\nX-Own: b\r\nConnection: x-hop\r\nX-Hop: 1\r\n", odd);
        let (mut upstream, request) = proxy.accept();
        has(
            &request.head,
            &[forwarded, "x-own: a\r\nx-own: b", &format!("host: {upstream_address}")],
        );
        lacks(&request.head, &["x-hop"]);
        assert_eq!(request.body, odd);
        upstream.respond(status, "Location: /elsewhere\r\nRetry-After: 3\r\n", answer("Hello"));
        let response = client.receive();
        has(&response.head, &[status, "location: /elsewhere", "retry-after: 3"]);
        assert_eq!(response.body, answer("Hello").as_bytes());
    }
    assert_eq!((proxy.stop(), pages(&wiki).0.len()), (0, 1));
}

#[test]
fn a_stream_keeps_what_came_however_it_ends() {
    let wiki = home();
    let mut proxy = Proxy::start(&wiki, &[]);
    let (mut client, mut upstream) = start_stream(&proxy, "Whole", "Marée");
    upstream.write_chunk((event(" haute") + "data: [DONE]\n\n").as_bytes());
    upstream.write_chunk(b"");
    while !client.read_chunk().unwrap().is_empty() {}

    let (mut client, mut upstream) = start_stream(&proxy, "Cut", "Half");
    upstream.write_chunk(event(" of it").as_bytes());
    drop(upstream);
    assert_eq!(client.read_chunk(), Some(event(" of it").into()));
    assert_eq!(client.read_chunk(), None, "a stream that was cut off must not seem to have ended");

    let (client, mut upstream) = start_stream(&proxy, "Hung up", "So far");
    drop(client);
    assert_eq!(upstream.read_chunk(), None, "the model is to stop");

    let _under_way = start_stream(&proxy, "Interrupted", "Still");
    assert_eq!(proxy.stop(), 0);
    assert_eq!(
        dataset(&wiki),
        ["Cut | Half of it", "Hung up | So far", "Interrupted | Still", "Whole | Marée haute"]
    );
}

#[test]
fn compressed_bodies_pass_as_they_are_and_are_recorded() {
    let pack = |coding: &str, text: String| {
        let (mut packed, level, length) = (Vec::new(), Compression::fast(), text.len() as u32);
        let mut encoder: Box<dyn Write> = match coding {
            "gzip" => Box::new(GzEncoder::new(&mut packed, level)),
            "deflate" => Box::new(ZlibEncoder::new(&mut packed, level)),
            "Deflate" => Box::new(DeflateEncoder::new(&mut packed, level)),
            // Brotli and Zstandard both have a kind of block that is stored as it is.
            "br" => {
                return [&((length - 1) << 4 | 1 << 20).to_le_bytes()[..3], text.as_bytes(), &[3]]
                    .concat();
            }
            _ => {
                return [
                    b"\x28\xB5\x2F\xFD\0\0",
                    &(length << 3 | 1).to_le_bytes()[..3],
                    text.as_bytes(),
                ]
                .concat();
            }
        };
        encoder.write_all(text.as_bytes()).unwrap();
        drop(encoder);
        packed
    };
    let wiki = home();
    let mut proxy = Proxy::start(&wiki, &[]);
    let codings = ["Deflate", "br", "deflate", "gzip", "zstd"];
    for coding in codings {
        let header = format!("Content-Encoding: {coding}\r\n");
        let (request, response) = (pack(coding, chat(&[coding])), pack(coding, answer("Yes")));
        let mut client = proxy.send(CHAT, &header, &request);
        let (mut upstream, received) = proxy.accept();
        upstream.respond("200 OK", &header, &response);
        assert_eq!((received.body, client.receive().body), (request, response));
    }
    proxy.stop();
    assert_eq!(dataset(&wiki), codings.map(|coding| format!("{coding} | Yes")));
}

#[test]
fn an_image_is_stored_once_beside_its_page() {
    let wiki = home();
    let mut proxy = Proxy::start(&wiki, &[]);
    let image =
        json!({"type": "image_url", "image_url": {"url": "data:image/png;base64,iVBORw0KGgo="}});
    let prompt =
        json!({"role": "user", "content": [{"type": "text", "text": "What is it?"}, image]});
    proxy.call("chat/completions", &json!({"messages": [prompt]}), "A buoy");
    let more = [
        prompt,
        json!({"role": "assistant", "content": "A buoy"}),
        json!({"role": "user", "content": "Red?"}),
    ];
    proxy.call("chat/completions", &json!({"messages": more}), "Green");
    proxy.stop();
    let (files, text) = (pages(&wiki), transcript(&wiki, "buoy").1);
    let images = Vec::from_iter(files.0.keys().filter(|name| name.ends_with(".png")));
    assert_eq!((images.len(), text.matches("![image]").count()), (1, 1));
    has(&text, &[images[0].strip_prefix("conversations/").unwrap(), "> Green"]);
}

#[test]
fn a_key_is_passed_on_and_is_never_stored_or_logged() {
    let wiki = home();
    let keys =
        ["in-header-4711", "in-query-4711", "in-base-4711", "in-login-4711", "in-system-4711"];
    let mut proxy =
        Proxy::start_at(&wiki, "http://me:in-login-4711@ADDRESS/v1?key=in-base-4711", &[]);
    let messages = json!([{"role": "system", "content": "API_TOKEN=in-system-4711"}, {"role": "user", "content": "in-header-4711?"}]);
    let send = |proxy: &Proxy| {
        let body = json!({"messages": messages}).to_string();
        proxy.send(
            &format!("{CHAT}?api-key=in-query-4711"),
            "Authorization: Bearer in-header-4711\r\n",
            body,
        )
    };
    let mut client = send(&proxy);
    let (mut upstream, request) = proxy.accept();
    has(
        &request.head,
        &["?key=in-base-4711&api-key=in-query-4711 ", "authorization: Bearer in-header-4711"],
    );
    upstream.respond("200 OK", "", answer(&keys.join(" ")));
    client.receive();

    let mut client = send(&proxy);
    drop(proxy.accept());
    let response = client.receive();
    has(&response.head, &["502"]);
    proxy.server.logs("no answer from http://127.0.0.1:");
    proxy.stop();
    assert_eq!(dataset(&wiki), [format!("[masked]? | {}", ["[masked]"; 5].join(" "))]);
    assert_eq!(pages(&wiki).holding("4711"), [""; 0]);
    lacks(&(proxy.server.log() + str::from_utf8(&response.body).unwrap()), &["4711"]);
    let refused = wiki
        .run(&["record", "--upstream", "ftp://127.0.0.1/?key=4711"])
        .failed(&["no HTTP address"]);
    lacks(&refused.stderr, &["4711"]);
}

#[test]
fn a_secret_that_is_known_only_later_leaves_the_name_of_the_file_too() {
    let wiki = home();
    let mut proxy = Proxy::start(&wiki, &[]);
    let history = ["Is walrus77tusk good?", "For what?", "DB_PASSWORD=walrus77tusk"];
    proxy.chat(&history[..1], history[1]);
    proxy.chat(&history, "No");
    proxy.stop();
    assert_eq!(dataset(&wiki), ["Is [masked] good? | For what? | DB_PASSWORD=[masked] | No"]);
    assert!(pages(&wiki).0.keys().all(|path| !path.contains("walrus")));
}

#[test]
fn other_host_names_and_web_pages_are_refused() {
    let wiki = home();
    let proxy = Proxy::start_at(&wiki, "http://ADDRESS/ai/v1", &[]);
    for (request, headers) in [
        (CHAT, "Host: wiki.example\r\n"),
        (CHAT, "Origin: https://wiki.example\r\n"),
        (CHAT, "Origin: http://localhost:3000\r\n"),
        (CHAT, "Origin: null\r\n"),
        ("GET /v1/models", "Sec-Fetch-Site: cross-site\r\n"),
        ("GET /v1/../%2e%2e/admin", ""),
    ] {
        has(&proxy.send(request, headers, "").receive().head, &["403"]);
    }
    let _client = proxy.send("GET /v1/models", "Host: localhost\r\nOrigin: app://notes\r\n", "");
    has(&proxy.accept().1.head, &["GET /ai/v1/models "]);
}

#[test]
fn a_fault_in_recording_is_reported_and_the_next_history_makes_up_for_it() {
    let wiki = home();
    wiki.write("conversations", "A file where the folder should be");
    let mut proxy = Proxy::start(&wiki, &[]);
    proxy.chat(&["One"], "1");
    proxy.server.logs("not recorded: pages/conversations/");
    let mut client = proxy.send(CHAT, "", chat(&["Two"]));
    proxy.accept().0.respond("200 OK", "", "<html>");
    assert_eq!(client.receive().body, b"<html>");
    proxy.server.logs("holds no message");

    std::fs::remove_file(wiki.path("conversations")).unwrap();
    proxy.chat(&["One", "1", "Three"], "3");
    assert_eq!(proxy.stop(), 1);
    proxy.server.logs("2 answers could not be recorded");
    assert_eq!(dataset(&wiki), ["One | 1 | Three | 3"]);
}

#[test]
fn chats_go_on_while_the_wiki_is_locked_and_ctrl_c_waits_to_write_them() {
    for is_interrupted_again in [false, true] {
        let wiki = home();
        let mut proxy = Proxy::start(&wiki, &[]);
        let lock = std::fs::File::open(wiki.path("/pages")).unwrap();
        lock.lock().unwrap();
        proxy.chat(&["One"], "1");
        proxy.chat(&["One", "1", "Two"], "2");
        proxy.interrupt();
        proxy.server.logs("Waiting to write");
        if is_interrupted_again {
            assert_eq!(proxy.stop(), 1);
            continue;
        }
        lock.unlock().unwrap();
        assert!(proxy.server.child.wait().unwrap().success());
        assert_eq!(dataset(&wiki), ["One | 1 | Two | 2"]);
    }
}
