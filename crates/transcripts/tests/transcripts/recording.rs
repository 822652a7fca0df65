//! The rules by which requests become transcripts, on generated chats and on the cases that a client
//! leaves open.

use proptest::prelude::*;
use serde_json::{Value, json};
use talkwiki_parser::Document;
use talkwiki_transcripts::page::Draft;
use talkwiki_transcripts::recording::{Endpoint, Request, Transcript, record};

/// The recorded pages, and a clock.
#[derive(Default)]
struct Store {
    transcripts: Vec<Transcript>,
    seconds: i64,
}

impl Store {
    fn record(&mut self, endpoint: Endpoint, request: &Value, answer: impl AsRef<[u8]>) {
        self.seconds += 1;
        let request = Request::parse(endpoint, request.to_string().as_bytes()).unwrap();
        for exchange in request.exchanges(answer.as_ref(), 1_800_000_000 + self.seconds).unwrap() {
            let random = (self.seconds << 8) as u64 + self.transcripts.len() as u64;
            for changed in record(&exchange, &Vec::from_iter(&self.transcripts), random) {
                self.transcripts.retain(|old| old.conversation.id != changed.conversation.id);
                self.transcripts.push(changed);
            }
        }
    }

    /// Records a chat whose `history` alternates from the user, unless a text starts with its role.
    fn chat(&mut self, history: &[&str], answer: &str) {
        let messages =
            history.iter().zip(["user", "assistant"].iter().cycle()).map(|(text, role)| {
                let (role, text) = text.split_once("> ").unwrap_or((role, text));
                json!({"role": role, "content": text})
            });
        let request = json!({"messages": Vec::from_iter(messages)});
        self.record(Endpoint::Chat, &request, chat_answer(&[answer.to_owned()]));
    }

    /// Forgets all that is not on the pages.
    fn restart(&mut self) {
        for transcript in &mut self.transcripts {
            let draft = Draft::of_conversation(&transcript.conversation);
            let text = draft.with_details(&transcript.details).text(false, &[]);
            *transcript =
                Transcript::of_page(&Document::parse("pages/a.md", text.as_bytes())).unwrap();
        }
    }

    /// Each transcript as its canonical path, with any other messages in brackets.
    fn pages(&self) -> Vec<String> {
        let mut pages = Vec::from_iter(self.transcripts.iter().map(|transcript| {
            let texts = transcript.conversation.messages.iter().map(|message| {
                if message.header.is_branch {
                    format!("[{}]", message.text)
                } else {
                    message.text.clone()
                }
            });
            Vec::from_iter(texts).join(" ")
        }));
        pages.sort();
        pages
    }
}

fn chat_answer(choices: &[String]) -> String {
    let choices = choices.iter().map(|text| json!({"message": {"content": text}}));
    json!({"model": "m", "choices": Vec::from_iter(choices)}).to_string()
}

fn stream(events: impl IntoIterator<Item = Value>) -> String {
    events.into_iter().map(|event| format!(": ping\r\nevent: x\r\ndata: {event}\r\n\r\n")).collect()
}

/// How a client sends a chat.
#[derive(Debug, Clone)]
struct Habits {
    /// 0 for chat completions, 1 for Responses with the history, 2 with `previous_response_id`.
    api: u8,
    /// How many of the last messages it sends.
    window: usize,
    keeps_first_prompt: bool,
    has_clock_in_system_prompt: bool,
    calls_tools: bool,
    opens_with_hello: bool,
}

#[derive(Debug, Clone, Copy)]
enum Step {
    Say,
    /// Asks for two answers, and goes on from the second.
    SayForTwo,
    Regenerate,
    /// Changes the prompt this many turns back, and drops what followed it.
    Edit(usize),
    Restart,
}

struct Chat {
    habits: Habits,
    /// The prompts and answers that its user sees. An answer's text is also its response's id.
    history: Vec<String>,
}

impl Chat {
    /// Sends the history, which ends in a prompt, and takes the last of `answers`.
    fn send(&mut self, store: &mut Store, answers: &[String]) {
        let Habits { api, window, keeps_first_prompt, calls_tools, .. } = self.habits;
        let system = format!(
            "Time: {}",
            if self.habits.has_clock_in_system_prompt { store.seconds } else { 0 }
        );
        let first_sent = self.history.len().saturating_sub(if api == 2 { 1 } else { window });
        let sent = self
            .history
            .iter()
            .enumerate()
            .filter(|&(at, _)| at >= first_sent || at == 0 && keeps_first_prompt && api != 2);
        let mut messages = Vec::from_iter(sent.map(|(at, text)| {
            json!({"role": if at % 2 == 0 { "user" } else { "assistant" }, "content": text})
        }));
        let answer = &answers[answers.len() - 1];
        if api == 0 {
            messages.insert(0, json!({"role": "system", "content": system}));
            if calls_tools {
                let call = json!({"role": "assistant", "tool_calls": [{"function": {"name": "f", "arguments": "{}"}}]});
                store.record(
                    Endpoint::Chat,
                    &json!({"messages": messages}),
                    json!({"choices": [{"message": call}]}).to_string(),
                );
                messages.extend([call, json!({"role": "tool", "content": "result"})]);
            }
            let thought = answers.iter().map(|text| format!("<think>hm</think>\n\n{text}"));
            store.record(
                Endpoint::Chat,
                &json!({"messages": messages}),
                chat_answer(&Vec::from_iter(thought)),
            );
        } else {
            let previous = self.history.iter().nth_back(1).filter(|_| api == 2);
            let mut request = json!({"instructions": system, "input": messages, "previous_response_id": previous});
            if calls_tools && api == 2 {
                let call = json!({"id": format!("{answer} call"), "output": [{"type": "function_call", "arguments": "{}"}]});
                store.record(Endpoint::Responses, &request, call.to_string());
                request = json!({"input": [{"type": "function_call_output", "output": "1"}], "previous_response_id": call["id"]});
            }
            let events = [
                json!({"type": "response.created", "response": {"id": answer, "output": []}}),
                json!({"type": "response.reasoning_summary_text.delta", "delta": "hm"}),
                json!({"type": "response.output_text.delta", "output_index": 1, "delta": answer}),
            ];
            store.record(Endpoint::Responses, &request, stream(events));
        }
        self.history.push(answer.clone());
    }
}

fn habits() -> impl Strategy<Value = Habits> {
    (0..3_u8, prop_oneof![2..6_usize, Just(usize::MAX)], any::<[bool; 4]>()).prop_map(
        |(api, window, flags)| Habits {
            api,
            window,
            keeps_first_prompt: flags[0],
            has_clock_in_system_prompt: flags[1],
            calls_tools: flags[2],
            opens_with_hello: flags[3],
        },
    )
}

fn steps() -> impl Strategy<Value = Vec<(usize, Step)>> {
    let step = prop_oneof![
        4 => Just(Step::Say),
        1 => Just(Step::SayForTwo),
        1 => Just(Step::Regenerate),
        1 => (1..3_usize).prop_map(Step::Edit),
        1 => Just(Step::Restart),
    ];
    prop::collection::vec((0..3_usize, step), 0..25)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn each_chat_is_one_transcript_and_each_turn_is_stored_once(habits in [habits(), habits(), habits()], steps in steps()) {
        let mut chats = habits.map(|habits| Chat { habits, history: Vec::new() });
        let (mut store, mut said) = (Store::default(), Vec::new());
        // Two chats that open alike are told apart once both have gone on.
        let endings = (0..6).map(|chat| (chat % 3, Step::Say));
        for (number, step) in steps.into_iter().chain(endings) {
            let chat = &mut chats[number];
            let mut fresh = || {
                said.push(format!("<{number}.{}>", said.len()));
                said[said.len() - 1].clone()
            };
            match step {
                Step::Restart => {
                    store.restart();
                    continue;
                }
                Step::Regenerate if !chat.history.is_empty() => drop(chat.history.pop()),
                Step::Edit(turns) if chat.history.len() > 2 * turns => {
                    chat.history.truncate(chat.history.len() - 2 * turns);
                    chat.history.push(fresh());
                }
                _ if chat.history.is_empty() && chat.habits.opens_with_hello => chat.history.push("Hello".into()),
                _ => chat.history.push(fresh()),
            }
            let count = if matches!(step, Step::SayForTwo) && chat.habits.api == 0 { 2 } else { 1 };
            chat.send(&mut store, &Vec::from_iter((0..count).map(|_| fresh())));
        }

        let pages = store.pages();
        for text in &said {
            // A first answer may be asked for again under another system prompt, which is a new chat.
            let is_opening = chats.iter().any(|chat| chat.history[0] == *text && chat.habits.has_clock_in_system_prompt);
            let copies = pages.concat().matches(text).count();
            prop_assert!(copies == 1 || is_opening && copies > 1, "{text} in {pages:#?}");
        }
        for chat in &chats {
            let paths = pages.iter().map(|page| page.split(" [").next().unwrap());
            prop_assert_eq!(paths.filter(|path| *path == chat.history.join(" ")).count(), 1, "{:?} in {:#?}", chat.history, pages);
        }
    }

    #[test]
    fn chats_stay_apart_when_every_answer_is_the_same(order in prop::collection::vec((0..3_usize, any::<bool>()), 0..20)) {
        let (mut store, mut chats) = (Store::default(), [const { Vec::new() }; 3]);
        for (number, restarts) in order.into_iter().chain((0..6).map(|chat| (chat % 3, false))) {
            let history: &mut Vec<String> = &mut chats[number];
            history.push(match history.len() {
                0 => "Hello".into(),
                2 => format!("I am {number}"),
                _ => "Go on".into(),
            });
            store.chat(&Vec::from_iter(history.iter().map(String::as_str)), "OK");
            history.push("OK".into());
            if restarts {
                store.restart();
            }
        }
        prop_assert_eq!(store.pages(), chats.map(|history| history.join(" ")));
    }
}

#[test]
fn a_stream_that_is_cut_at_any_byte_keeps_the_pieces_that_came_whole() {
    let pieces = ["Neap", " tides ", "été\n\n", "data: 潮"];
    type Event = fn(&str) -> Value;
    let shapes: [(Endpoint, Event); 3] = [
        (Endpoint::Chat, |piece| json!({"choices": [{"delta": {"content": piece}}]})),
        (Endpoint::Completions, |piece| json!({"choices": [{"text": piece}]})),
        (
            Endpoint::Responses,
            |piece| json!({"type": "response.output_text.delta", "delta": piece}),
        ),
    ];
    for (endpoint, event) in shapes {
        let (whole, request) = (stream(pieces.map(event)), json!({"prompt": "Q", "input": "Q"}));
        let ends = Vec::from_iter(whole.match_indices("}\r\n").map(|(at, _)| at + 1));
        for cut in 0..=whole.len() {
            let mut store = Store::default();
            store.record(endpoint, &request, &whole.as_bytes()[..cut]);
            let came = pieces[..ends.iter().filter(|&&end| end <= cut).count()].concat();
            assert_eq!(store.pages(), [format!("Q {came}").trim()], "cut at {cut}");
        }
    }
}

#[test]
fn a_client_may_change_what_it_sends_again() {
    let long = "An answer that is long enough to be found in one chat only. ".repeat(2);
    let long = long.trim();
    let cases: [(&str, &[&str], String); 6] = [
        (
            "context dropped",
            &["u1", "a1", "u2", long, "u3"],
            format!("u1 a1 notes, u2 {long} u3 a3"),
        ),
        (
            "stopped early",
            &["u1", "a1", "notes, u2", &long[..9], "u3"],
            format!("u1 a1 notes, u2 {long} u3 a3"),
        ),
        ("summed up", &["So far", long, "u3"], format!("u1 a1 notes, u2 {long} u3 a3")),
        ("prompt edited", &["u1", "a1", "u2"], format!("u1 a1 u2 a3 [notes, u2] [{long}]")),
        (
            "middle edited",
            &["u1", "a1", "new", long, "u3"],
            format!("u1 a1 new {long} u3 a3 [notes, u2] [{long}]"),
        ),
        (
            "answer edited",
            &["u1", "a1", "notes, u2", "mine", "u3"],
            format!("u1 a1 notes, u2 mine u3 a3 [{long}]"),
        ),
    ];
    for (name, history, expected) in cases {
        let mut store = Store::default();
        store.chat(&["u1"], "a1");
        store.chat(&["u1", "a1", "notes, u2"], long);
        store.chat(history, "a3");
        assert_eq!(store.pages(), [expected], "{name}");
    }
}

#[test]
fn what_was_not_recorded_as_an_answer_joins_no_chats() {
    let mut store = Store::default();
    store.chat(&["2+2", "4", "3+3"], "6");
    store.chat(&["2+2", "4", "5+5"], "10");
    store.chat(&["other", "chat", "3+3", "6", "thanks"], "bye");
    assert_eq!(store.pages(), ["2+2 4 3+3 6", "2+2 4 5+5 10", "other chat 3+3 6 thanks bye"]);
}

#[test]
fn the_same_opening_is_a_regeneration_only_soon_and_under_the_same_system_prompt() {
    let mut store = Store::default();
    store.chat(&["Hi"], "a");
    store.chat(&["Hi"], "a");
    store.chat(&["Hi"], "b");
    assert_eq!(store.pages(), ["Hi b [a]"]);
    store.chat(&["system> In French", "user> Hi"], "c");
    store.seconds += 3600;
    store.chat(&["Hi"], "d");
    assert_eq!(store.pages(), ["Hi b [a]", "Hi c", "Hi d"]);
}

#[test]
fn each_prompt_of_a_batch_has_its_own_choices() {
    let choices = [3, 0, 2, 1]
        .map(|index| json!({"choices": [{"index": index, "text": format!("a{index}")}]}));
    let mut store = Store::default();
    store.record(Endpoint::Completions, &json!({"prompt": ["p", "q"], "n": 2}), stream(choices));
    assert_eq!(store.pages(), ["p a0 [a1]", "q a2 [a3]"]);
}

#[test]
fn a_masked_secret_hides_no_turn_and_stays_masked_when_it_is_repeated_later() {
    let (mut store, prompt) = (Store::default(), "Use DB_PASSWORD=Tr0ub4dor-and-3 here");
    store.chat(&[prompt], "Done");
    store.restart();
    store.chat(&[prompt, "Done", "Say it"], "It is Tr0ub4dor-and-3");
    store.chat(&["assistant> It is Tr0ub4dor-and-3", "user> Again"], "Tr0ub4dor-and-3");
    assert_eq!(
        store.pages(),
        ["Use DB_PASSWORD=[masked] here Done Say it It is [masked] Again [masked]"]
    );
}
