//! `--meaning`, with a toy model that knows a few synonyms. `dev/tests/interop` runs the real one.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Command;
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::support::mcp::Client;
use crate::support::toy_model::{network, tokenizer};
use crate::support::{ANN, Files, Run, Wiki, has, lacks, run};

const COMMIT: &str = "0123456789abcdef0123456789abcdef01234567";

fn wiki_with(config: &str) -> Wiki {
    let talk = format!("## Which car should we buy?\n\nOne that is cheap.\n{ANN}\n");
    Wiki::new(&[
        ("/talkwiki.toml", config),
        ("fleet.md", "# Fleet\n\nAbout the depot.\n\n## Wheels\n\nEach car is washed on Mondays."),
        ("fleet.talk.md", &talk),
        ("pets.md", "# Pets\n\nA dog may come to the office."),
        ("harbour.md", "# Harbour\n\nThe boat leaves at noon."),
        ("secret.md", "---\nprivate: true\n---\nThe director has a ship."),
    ])
}

fn wiki() -> Wiki {
    let wiki = wiki_with("[search]\nmodel = 'model'");
    wiki.write("/model/model.onnx", network());
    wiki.write("/model/tokenizer.json", tokenizer());
    wiki
}

fn command(wiki: &Wiki, arguments: &[&str]) -> Command {
    let mut command = wiki.command(arguments);
    for (name, _) in
        std::env::vars().filter(|(name, _)| name.contains("HF_") || name.contains("HUGGING"))
    {
        command.env_remove(name);
    }
    command.arg("--meaning");
    command
}

fn search(wiki: &Wiki, arguments: &[&str]) -> Run {
    run(&mut command(wiki, &[&["search", "--json"], arguments].concat()))
}

fn urls(wiki: &Wiki, arguments: &[&str]) -> Vec<Value> {
    let hits = search(wiki, arguments).succeeded().json();
    hits.as_array().unwrap().iter().map(|hit| hit["url"].clone()).collect()
}

#[test]
fn a_page_is_found_by_other_words_and_opens_at_the_passage() {
    let wiki = wiki();
    assert_eq!(wiki.run(&["search", "--json", "automobile"]).json(), json!([]));
    let hits = search(&wiki, &["automobile"]).succeeded().json();
    let article = hits.as_array().unwrap().iter().find(|hit| hit["talk"] == false).unwrap();
    assert_eq!(article["url"], "/fleet#wheels");
    assert_eq!(article["excerpt"], "Each car is washed on Mondays.");
    assert_eq!(article["missing"], json!(["automobile"]));
    assert_eq!(hits.as_array().unwrap().len(), 2);
}

#[test]
fn the_rules_of_a_search_by_words_still_hold() {
    let wiki = wiki();
    assert_eq!(urls(&wiki, &["noon"]), ["/harbour"]);
    assert_eq!(urls(&wiki, &["zzyzx"]), [""; 0]);
    assert_eq!(urls(&wiki, &["offcie"]), ["/pets"]);
    wiki.write("bells.md", "# Sound");
    assert_eq!(urls(&wiki, &["hound"]), ["/pets"]);
    assert_eq!(urls(&wiki, &["automobile \"at noon\""]), ["/harbour"]);
    assert_eq!(
        urls(&wiki, &["automobile", "--status", "open"]),
        ["/fleet.talk#which-car-should-we-buy"]
    );
    assert_eq!(urls(&wiki, &["vessel", "--private"]).len(), 2);
    // The private page's vector is in the cache by now.
    assert_eq!(urls(&wiki, &["vessel"]), ["/harbour"]);
}

#[test]
fn any_text_can_be_embedded() {
    let wiki = wiki();
    wiki.write("odd.md", format!("# {}\n\n{}", "図".repeat(4000), "é\u{301}İ🙂 ".repeat(4000)));
    wiki.write("empty.md", "");
    // The first of these is a word in many pieces, and the tokenizer miscounts those.
    for query in ["carssssssss", "", "\"", &"dog ".repeat(9000)] {
        search(&wiki, &[query]).succeeded();
    }
}

#[test]
fn an_edit_costs_only_its_passages_and_an_interrupted_run_resumes() {
    let wiki = wiki();
    let paragraphs = |third: &str| {
        let paragraph = |number| format!("{number} {}", "boat and dog. ".repeat(40));
        [paragraph(1), paragraph(2), paragraph(3) + third, paragraph(4), paragraph(5)].join("\n\n")
    };
    wiki.write("long.md", paragraphs(""));
    let files = Files::of(&wiki.root);
    let first = search(&wiki, &["hound"]).succeeded();
    has(&first.stderr, &["Embedding 15 passages."]);
    assert_eq!(Files::of(&wiki.root), files);

    let again = search(&wiki, &["hound"]);
    lacks(&again.stderr, &["Embedding"]);
    assert_eq!(again.stdout, first.stdout);

    wiki.write("long.md", paragraphs("And a car."));
    has(&search(&wiki, &["hound"]).stderr, &["Embedding 1 passage."]);

    let folder = wiki.cache().join("talkwiki/vectors");
    let file = fs::read_dir(folder).unwrap().next().unwrap().unwrap().path();
    let whole = fs::read(&file).unwrap();
    fs::write(&file, &whole[..whole.len() - 3]).unwrap();
    has(&search(&wiki, &["hound"]).stderr, &["Embedding 1 passage."]);
    assert_eq!(fs::read(&file).unwrap(), whole);

    wiki.write("/model/tokenizer.json", tokenizer() + "\n");
    has(&search(&wiki, &["hound"]).stderr, &["Embedding 15 passages."]);
}

#[test]
fn a_cache_that_cannot_be_written_is_reported_and_the_search_goes_on() {
    let wiki = wiki();
    fs::write(wiki.cache(), "").unwrap();
    let found = search(&wiki, &["hound"]).succeeded();
    has(&found.stderr, &["warning", "cannot keep vectors"]);
    assert_eq!(found.json()[0]["page"], "pets");
}

#[test]
fn a_model_that_cannot_be_used_is_named() {
    let wiki = wiki();
    wiki.write("/model/model.onnx", "not a model");
    search(&wiki, &["dog"]).failed(&["model.onnx", "cannot use this model", "[search] model"]);
    wiki.write("/model/tokenizer.json", "{}");
    search(&wiki, &["dog"]).failed(&["tokenizer.json", "cannot use this model"]);
    wiki.write("/talkwiki.toml", "search.model = '../nowhere'");
    search(&wiki, &["dog"]).failed(&["../nowhere", "there is no such folder"]);
}

#[test]
fn an_agent_searches_by_meaning_and_is_told_of_a_topic_in_other_words() {
    let wiki = wiki();
    let similar = |client: &mut Client, subject| {
        let topic = json!({"page": "pets", "subject": subject, "body": "Well?"});
        client.call("post_topic", topic).unwrap()["similar"].as_array().unwrap().len()
    };
    let mut client = Client::start(&mut command(&wiki, &["mcp"]));
    assert_eq!(similar(&mut client, "Get an automobile"), 1);
    assert_eq!(similar(&mut client, "Hire a vessel"), 0);

    wiki.write("kennel.md", "A hound sleeps here.");
    let found = client.call("search", json!({"query": "dog", "only": "article"})).unwrap();
    assert_eq!(found["total"], 2);
    assert_eq!(similar(&mut Client::start(&mut wiki.command(&["mcp"])), "Charter a ship"), 0);
}

#[cfg(feature = "record")]
#[test]
fn a_chat_recalls_a_page_by_other_words() {
    let wiki = wiki();
    // A chat does not wait for passages to be embedded, so this does that first.
    search(&wiki, &["dog"]).succeeded();
    let proxy = crate::support::proxy::Proxy::start(&wiki, &["--recall", "--meaning"]);
    let sent = proxy.chat(&["Can I bring my hound?"], "Yes").to_string();
    has(&sent, &["A dog may come to the office."]);
    lacks(&sent, &["boat"]);
}

/// Serves what `answer` gives for each path, on loopback. Returns the address and the requests.
fn serve(
    answer: impl Fn(&str) -> (String, Vec<u8>) + Send + 'static,
) -> (String, Arc<Mutex<String>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    let requests = Arc::new(Mutex::new(String::new()));
    let log = Arc::clone(&requests);
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let request = Vec::from_iter(lines.take_while(|line| !line.is_empty())).join("\n");
            log.lock().unwrap().push_str(&request);
            let (head, body) = answer(request.split(' ').nth(1).unwrap());
            let length = body.len();
            write!(
                stream,
                "HTTP/1.1 {head}\r\nconnection: close\r\ncontent-length: {length}\r\n\r\n"
            )
            .unwrap();
            if request.starts_with("GET") {
                stream.write_all(&body).unwrap();
            }
        }
    });
    (address, requests)
}

/// A hub with the model `toy/words`, whose network is on the host at `storage`.
fn hub(storage: String) -> (String, Arc<Mutex<String>>) {
    let hash =
        String::from_iter(Sha256::digest(network()).iter().map(|byte| format!("{byte:02x}")));
    serve(move |path| {
        match path.strip_prefix("/toy/words/resolve/").and_then(|rest| rest.split_once('/')) {
            Some((_, "tokenizer.json")) => {
                (format!("200 OK\r\nx-repo-commit: {COMMIT}"), tokenizer().into())
            }
            Some((COMMIT, "onnx/model.onnx")) => (
                format!("302 Found\r\nx-linked-etag: \"{hash}\"\r\nlocation: {storage}/blob"),
                Vec::new(),
            ),
            _ => ("404 Not Found".into(), Vec::new()),
        }
    })
}

#[test]
fn the_first_use_downloads_into_the_hubs_cache_and_later_ones_need_no_network() {
    let wiki = wiki_with("search.model = 'toy/words'");
    let (storage, storage_requests) = serve(|_| ("200 OK".into(), network()));
    let (hub, hub_requests) = hub(storage);
    let home = wiki.outside.path().join("hf");
    let search = |offline| {
        let mut command = command(&wiki, &["search", "hound"]);
        command.env("HF_ENDPOINT", &hub).env("HF_HOME", &home).env("HF_TOKEN", "hf_toy");
        run(command.env("HF_HUB_OFFLINE", offline))
    };
    search("1").failed(&["toy/words is not downloaded", "with a connection", "[search] model"]);
    assert_eq!(*hub_requests.lock().unwrap(), "");

    let first = search("0").succeeded();
    has(&first.stderr, &["Downloading the model toy/words from 127.0.0.1", "onnx/model.onnx"]);
    has(&first.stdout, &["Pets"]);
    let cached = Files::of(&home.join("hub/models--toy--words"));
    assert_eq!(cached.text("refs/main"), COMMIT);
    assert_eq!(cached.0[&format!("snapshots/{COMMIT}/onnx/model.onnx")], network());
    has(&std::mem::take(&mut *hub_requests.lock().unwrap()), &["Bearer hf_toy"]);
    lacks(&storage_requests.lock().unwrap(), &["hf_toy"]);

    assert_eq!(search("0").succeeded().stdout, first.stdout);
    assert_eq!(*hub_requests.lock().unwrap(), "");
}

#[test]
fn a_failed_download_says_why_and_leaves_no_model() {
    let wiki = wiki_with("search.model = 'toy/words'");
    let search = |hub: &str| run(command(&wiki, &["search", "dog"]).env("HF_ENDPOINT", hub));
    let (damaging, _) = hub(serve(|_| ("200 OK".into(), b"half".to_vec())).0);
    search(&damaging).failed(&["onnx/model.onnx arrived damaged"]);
    let (broken, _) = serve(|_| ("503 Service Unavailable".into(), Vec::new()));
    search(&broken).failed(&["cannot download the model toy/words", "503", "with a connection"]);
    let (escaping, _) = serve(|_| ("200 OK\r\nx-repo-commit: ../../x".into(), Vec::new()));
    search(&escaping).failed(&["names no commit"]);
    assert!(!Files::of(&wiki.cache()).0.keys().any(|path| path.ends_with(".onnx")));
    search(&hub(serve(|_| ("200 OK".into(), network())).0).0).succeeded();
    assert!(!Files::of(&wiki.cache()).0.keys().any(|path| path.ends_with(".incomplete")));

    wiki.write("/talkwiki.toml", "search.model = 'toy/other'");
    search(&damaging).failed(&["the hub has no model toy/other", "HF_TOKEN"]);
}
