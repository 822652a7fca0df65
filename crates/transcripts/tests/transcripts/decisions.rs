//! What people decide with an agent is speech, wherever its log puts it.

use serde_json::{Value, json};

use crate::{first, items, speech};

fn said(lines: &[Value]) -> Vec<String> {
    speech(&first(items(String::from_iter(lines.iter().map(|line| format!("{line}\n"))))))
}

/// Chains the lines that have a message, as Claude Code does.
fn claude_code(lines: &[Value]) -> Vec<String> {
    let (mut lines, mut parent) = (lines.to_vec(), Value::Null);
    for (number, line) in
        lines.iter_mut().enumerate().filter(|(_, line)| line["type"] != "queue-operation")
    {
        line["uuid"] = number.to_string().into();
        let id = line["uuid"].clone();
        line.as_object_mut()
            .unwrap()
            .entry("parentUuid")
            .or_insert(std::mem::replace(&mut parent, id));
    }
    said(&lines)
}

fn user(content: impl Into<Value>) -> Value {
    json!({"type": "user", "message": {"content": content.into()}})
}

fn model(content: impl Into<Value>) -> Value {
    json!({"type": "assistant", "message": {"content": content.into()}})
}

fn call(name: &str, input: Value) -> Value {
    model(json!([{"type": "tool_use", "id": "t", "name": name, "input": input}]))
}

fn result(text: &str, is_error: bool) -> Value {
    user(
        json!([{"type": "tool_result", "tool_use_id": "t", "content": text, "is_error": is_error}]),
    )
}

fn queue(operation: &str, content: Option<&str>) -> Value {
    json!({"type": "queue-operation", "operation": operation, "content": content})
}

#[test]
fn a_queued_prompt_is_there_once_unless_it_was_taken_back() {
    let (typed, removed) = (queue("enqueue", Some("Grey")), queue("remove", None));
    let attached =
        json!({"type": "attachment", "attachment": {"type": "queued_command", "prompt": "Grey"}});
    let around = |lines: &[&Value]| {
        claude_code(
            &[vec![user("Paint")], lines.iter().copied().cloned().collect(), vec![model("Done")]]
                .concat(),
        )
    };
    for lines in [
        &[&typed, &removed][..],
        &[&typed, &removed, &attached],
        &[&typed, &attached, &removed],
        &[&typed, &removed, &user("Grey")],
        &[&typed, &queue("dequeue", None), &user("Grey")],
        &[&queue("enqueue", Some("Red")), &queue("popAll", Some("Red")), &typed, &removed],
        &[
            &queue("enqueue", Some("<task-notification>x</task-notification>")),
            &typed,
            &removed,
            &removed,
        ],
    ] {
        assert_eq!(around(lines), ["user: Paint", "user: Grey", "assistant: Done"], "{lines:?}");
    }
    assert_eq!(around(&[&typed]), ["user: Paint", "assistant: Done"]);
}

#[test]
fn a_reason_for_refusing_is_the_users_and_output_that_quotes_one_is_not() {
    let refusal = "The user doesn't want to proceed with this tool use. To tell you how to proceed, the user said:\nKeep it.\n\nNote: The user's next message may help.";
    let after =
        |result| claude_code(&[user("Tidy"), call("Bash", json!({"command": "rm"})), result]);
    assert_eq!(after(result(refusal, true)), ["user: Tidy", "user: Keep it."]);
    for other in [
        result(refusal, false),
        result(&format!("grep: {refusal}"), true),
        result(&refusal[..52], true),
    ] {
        assert_eq!(after(other), ["user: Tidy"]);
    }
}

#[test]
fn questions_and_plans_come_with_what_the_user_made_of_them() {
    let questions = call(
        "AskUserQuestion",
        json!({"questions": [{"question": "Paint?"}, {"question": "When?"}]}),
    );
    let answers = r#"User has answered your questions: "Paint?"="Grey, "matt"" user notes: two coats, "When?"="May". You can now continue with the user's answers in mind."#;
    assert_eq!(
        claude_code(&[questions, result(answers, false)]),
        [
            "assistant: Paint?\n\nWhen?",
            "user: *Paint?*\nGrey, \"matt\"\n\ntwo coats\n\n*When?*\nMay"
        ]
    );
    let plan = |verdict| claude_code(&[call("ExitPlanMode", json!({"plan": "Sand."})), verdict]);
    assert_eq!(
        plan(result("User has approved your plan.", false)),
        ["assistant: **Approved plan**\n\nSand."]
    );
    assert_eq!(
        plan(result(
            "User has approved your plan.\n\n## Approved Plan (edited by user):\nWash.",
            false
        )),
        ["assistant: **Approved plan, as the user edited it**\n\nWash."]
    );
    assert_eq!(
        plan(result("The user doesn't want to proceed; the user said:\nWash first.", true)),
        ["assistant: **Plan**\n\nSand.", "user: Wash first."]
    );
}

#[test]
fn commands_and_notices_are_told_from_prompts_and_a_new_root_goes_on() {
    let mut root = user("[Request interrupted by user]");
    root["parentUuid"] = Value::Null;
    let lines = [
        user("<command-name>/clear</command-name>"),
        user("<bash-input>ls</bash-input>"),
        root,
        user("Why?"),
    ];
    assert_eq!(claude_code(&lines), ["user: /clear", "user: ```sh\nls\n```", "user: Why?"]);
}

#[test]
fn codex_and_gemini_ask_too() {
    let item = |payload| json!({"type": "response_item", "payload": payload});
    let event =
        |kind, text| json!({"type": "event_msg", "payload": {"type": kind, "message": text}});
    let asked = json!({"questions": [{"id": "p", "question": "Paint?"}, {"id": "k", "question": "Key?", "isSecret": true}]});
    let answers = json!({"answers": {"p": {"answers": ["Grey", "user_note: matt"]}, "k": {"answers": ["abc"]}}});
    let codex = [
        event("user_message", "Go"),
        item(
            json!({"type": "function_call", "call_id": "c", "name": "request_user_input", "arguments": asked.to_string()}),
        ),
        item(
            json!({"type": "function_call_output", "call_id": "c", "output": answers.to_string()}),
        ),
        event("agent_message", "Here."),
        item(json!({"role": "assistant", "content": "Here.<proposed_plan>Sand.</proposed_plan>"})),
    ];
    let expected = [
        "user: Go",
        "assistant: Paint?\n\nKey?",
        "user: *Paint?*\nGrey, matt\n\n*Key?*\n[masked]",
        "assistant: Here.",
        "assistant: **Plan**\n\nSand.",
    ];
    assert_eq!(said(&codex), expected);

    let call = |name, args, output| json!({"name": name, "args": args, "result": [{"functionResponse": {"response": {"output": output}}}]});
    let calls = [
        call(
            "ask_user",
            json!({"questions": [{"question": "Paint?"}]}),
            r#"{"answers":{"0":"Grey"}}"#,
        ),
        call(
            "exit_plan_mode",
            json!({}),
            "Plan rejected. User feedback: Wash first.\n\nThe plan is stored at: p.md",
        ),
    ];
    let gemini = json!({"sessionId": "s", "projectHash": "h", "messages": [{"id": "a", "type": "gemini", "toolCalls": calls}]});
    assert_eq!(said(&[gemini]), ["assistant: Paint?", "user: Grey", "user: Wash first."]);
}

#[test]
fn a_canvas_is_replayed_and_files_are_named() {
    let text = |role, words: &str| json!({"author": {"role": role}, "content": {"content_type": "text", "parts": [words]}});
    let canvas = |tool: &str, call: Value| {
        let mut message = text("assistant", &call.to_string());
        message["recipient"] = format!("canmore.{tool}_textdoc").into();
        message
    };
    let update = |pattern, replacement| {
        canvas("update", json!({"updates": [{"pattern": pattern, "replacement": replacement}]}))
    };
    let (mut file, mut failure) = (text("user", ""), text("tool", "Failed"));
    file["metadata"] = json!({"attachments": [{"name": "hull.csv"}]});
    failure["metadata"] = json!({"canvas": {"is_failure": true}});
    let messages = [
        file,
        canvas("create", json!({"name": "jobs", "type": "document", "content": "Sand.\nPaint."})),
        update("Sand", "Lost"),
        failure,
        update(r"(Sand)\.(?=\s)", r"\1 for $1.\nWash."),
        update("Typed by hand", "Varnish."),
        update(".*", "Sell."),
    ];
    let nodes = messages.iter().enumerate().map(|(id, message)| {
        ((id + 1).to_string(), json!({"parent": id.to_string(), "message": message}))
    });
    assert_eq!(
        said(&[json!({"mapping": Value::from_iter(nodes)})]),
        [
            "user: Attached: hull.csv",
            "assistant: **jobs**\n\nSand.\nPaint.",
            "assistant: **jobs**\n\nSand for $1.\nWash.\nPaint.",
            "assistant: **Edit**\n\n```\nVarnish.\n```",
            "assistant: **jobs**\n\nSell.",
        ]
    );
}
