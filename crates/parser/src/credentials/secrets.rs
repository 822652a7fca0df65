//! Finds the secret part of each credential in a text, so that it can be masked. When in doubt, a
//! value is taken for a secret.
//!
//! There are three searches: for keys with a known prefix, for passwords in addresses and commands,
//! and for values that follow a label such as `password:`.

use std::ops::Range;
use std::sync::LazyLock;

use regex::bytes::Regex;

use super::{PREFIXED_KEYS, any_of, is_placeholder};

/// A longer value is data, which no one types as a password.
const MAX_VALUE_BYTES: usize = 4096;

/// The patterns of keys that can be recognised without a label.
static KEYS: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let others = [
        r"\b([sr]k_test_|whsec_|gsk_|xai-|r8_|pplx-|dop_v1_|shp(at|ss|ca)_|dckr_pat_|lin_api_|sbp_|ntn_|xapp-|GOCSPX-|tskey-|AGE-SECRET-KEY-)[A-Za-z0-9_-]{20,}",
        r"\b(SG|ya29|hvs)\.[A-Za-z0-9_.-]{20,}[A-Za-z0-9_-]",
        r"\b[0-9]{8,10}:AA[A-Za-z0-9_-]{30,}",
        r"(hooks\.slack\.com/services|discord(app)?\.com/api/webhooks)/[A-Za-z0-9/_-]{20,}",
        r"-----BEGIN [A-Z ]*PRIVATE KEY[A-Z ]*-----((\s|\\[nr]|>)+([A-Za-z0-9+/=]{16,}|(Proc-Type|DEK-Info): [ -~]+))+([A-Za-z0-9+/=\s\\>]{0,40}-----END [A-Z ]*-----)?",
    ];
    // In JSON and in addresses, a key may follow an escape.
    let patterns =
        PREFIXED_KEYS.iter().chain(&others).map(|pattern| pattern.trim_start_matches(r"\b"));
    any_of(&Vec::from_iter(patterns))
});

/// The patterns of passwords in addresses and commands. In each, the group that matches is the
/// secret.
static LOGINS: LazyLock<Option<Regex>> = LazyLock::new(|| {
    any_of(&[
        r#"://[^\s/:"<>]*:((?:[^\s"<>/0-9]|[0-9]+[^\s"<>/0-9?#])[^\s"<>]*|[0-9]+)@[\w.\[-]"#,
        r"://([A-Za-z0-9_-]{32,})@",
        r#"\b\w+:([^\s"'@]+)@(?:tcp|unix)\("#,
        r#"\bcurl [^\n]{0,200}?(?:-u|--user) ["']?[\w.@-]+:([^\s"'`]+)"#,
        r#"\bmysql\w* [^\n]{0,200}? -p["']?([^\s"'`]+)"#,
        r"(?i:\b(?:password|identified by) )'([^'\n]+)'",
        r"\blogin \S+\s+password (\S+)",
        r"(?i:<(?:password|secret|token|api_?key)>)([^<\n]+)</",
    ])
});

/// The patterns of the labels that stand before a secret value, with their separators.
static LABELS: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let name = r"(?i:(pass(word|wd|phrase)?|pwd|secret|token|key|credentials?)(_(base|prod|production|dev|staging|test|value)|_?[0-9]+)?)";
    any_of(&[
        &format!(r#"{name}(: *(?i:&?str|string) *=|"?\s+value:|['"], )[ \t]*"#),
        &format!(r#"{name}(\\?["']\]?|\*\*|`)?([ \t]*(:=|=>|:\*\*|:-|[:=])| is:? )[ \t]*"#),
        r"\bENV [A-Z0-9_]+ ",
        r"--[a-z-]{0,20}(password|token|secret|api-key) +",
        r"\b(Bearer|Authorization: (Basic|[Tt]oken)) +",
    ])
});

/// Where the keys, tokens and passwords in `text` are, in order and without overlap.
pub fn secrets(text: &str) -> Vec<Range<usize>> {
    let matches = |regex: &'static Option<Regex>| {
        regex.iter().flat_map(|regex| regex.find_iter(text.as_bytes()))
    };
    let starts_word = |start: usize| {
        matches!(text.as_bytes()[..start], [.., b'\\', b'n' | b'r' | b't'] | [.., b'%', _, _])
            || !text[..start].ends_with(|c: char| c.is_ascii_alphanumeric())
    };
    let keys = matches(&KEYS)
        .filter(|key| starts_word(key.start()) && !is_placeholder(key.as_bytes()))
        .map(|key| key.range());
    let logins = LOGINS.iter().flat_map(|regex| regex.captures_iter(text.as_bytes()));
    let logins = logins.filter_map(|groups| Some(groups.iter().skip(1).flatten().next()?.range()));
    let logins = logins.filter(|range| {
        text.get(range.clone()).is_some_and(|secret| !is_reference_or_mask(secret))
    });
    let values = matches(&LABELS).filter_map(|label| value_after(text, label.range()));
    let mut found: Vec<_> = keys.chain(logins).chain(values).collect();
    found.sort_by_key(|range| range.start);
    found.dedup_by(|next, kept| {
        let overlaps = next.start < kept.end;
        if overlaps {
            kept.end = kept.end.max(next.end);
        }
        overlaps
    });
    found
}

/// The range of the value that follows the label at `label`, if that value is a secret.
fn value_after(text: &str, label: Range<usize>) -> Option<Range<usize>> {
    let is_name = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    let before = &text[text.floor_char_boundary(label.start.saturating_sub(64))..label.start];
    let name_and_separator =
        &text[label.start - (before.len() - before.trim_end_matches(is_name).len())..label.end];
    let name_and_separator = name_and_separator.trim_start_matches("ENV ");
    let (name, separator) = name_and_separator.split_at(name_and_separator.find(|c| !is_name(c))?);
    let is_env_variable = !name.contains(|c: char| c.is_ascii_lowercase());

    let rest = &text[label.end..text.floor_char_boundary(label.end + MAX_VALUE_BYTES)];
    let quote = ["\\\"", "\"", "'", "`"].into_iter().find(|quote| rest.starts_with(quote));
    let quoted = quote.and_then(|quote| Some(rest[quote.len()..].split_once(quote)?.0));
    let quoted = quoted.filter(|value| !value.contains('\n') && value.trim() == *value);
    let start = quote.map_or(0, str::len);
    let value = quoted.unwrap_or_else(|| bare_value(&rest[start..]));
    // In the shell's `${NAME:-value}`, the brace is not part of the value.
    let value = if separator == ":-" { value.trim_end_matches('}') } else { value };
    // Between two names in a list, nothing is assigned.
    let is_list_item = separator.ends_with(", ")
        && !(is_env_variable && value.contains(char::is_lowercase) && quoted.is_some());
    let is_type = quoted.is_none()
        && separator.trim() == ":"
        && [" =", ")", ";", ">"].iter().any(|end| rest[value.len()..].starts_with(end));
    if is_list_item
        || is_type
        || is_reference_or_mask(value)
        || quoted.is_none() && is_expression_or_path(value, is_env_variable)
    {
        return None;
    }

    let has_digit = value.contains(|c: char| c.is_ascii_digit());
    let is_random = |length| {
        value.len() >= length
            && has_digit
            && value.contains(char::is_alphabetic)
            && !value.contains(' ')
    };
    let is_assigned = separator == "=" || is_env_variable && !separator.contains(" is");
    let is_literal = quoted.is_some() && (separator.contains('=') || !value.contains(' '));
    // In `connect(password=db_password)`, the value is another variable.
    let is_variable_name = !has_digit
        && match label_kind(value) {
            Some(LabelKind::Password) => {
                !is_env_variable && (quoted.is_none() || value.len() <= "passwort".len())
            }
            other => other.is_some(),
        };
    let is_secret = match label_kind(name)? {
        _ if is_variable_name => false,
        LabelKind::Password => {
            is_assigned
                || is_literal
                || name.starts_with("--")
                || value.len() >= 4 && (has_digit || value.contains(['!', '@', '#', '%']))
        }
        LabelKind::Token if matches!(value.as_bytes(), [b'0'..=b'9', b'.', ..]) => false,
        LabelKind::Token => {
            let is_named = is_literal && name.len() > "token".len() && !name.starts_with("cred");
            is_random(8) || value.len() >= 8 && (is_env_variable && is_assigned || is_named)
        }
        LabelKind::Key => is_random(20) && is_env_variable,
    };
    is_secret.then_some(label.end + start..label.end + start + value.len())
}

/// What a label's name says of its value.
enum LabelKind {
    /// A password, which may be any word.
    Password,
    /// A token or a private key, which is long or random.
    Token,
    /// Some other key, which is most often that of a table and not a secret.
    Key,
}

fn label_kind(name: &str) -> Option<LabelKind> {
    let name = name.to_ascii_lowercase().replace('-', "_");
    let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    let is_short_form = name.contains('_') && name.split('_').any(|word| word == "pass");
    let is_private_key = has(&["key"])
        && has(&["api", "access", "private", "auth", "crypt", "sign", "master", "account"]);
    if has(&["passw", "passphrase", "pwd", "secret"]) || is_short_form {
        Some(LabelKind::Password)
    } else if has(&["token", "credential", "bearer", "authorization"]) || is_private_key {
        Some(LabelKind::Token)
    } else {
        (has(&["key"]) && !has(&["public"])).then_some(LabelKind::Key)
    }
}

/// The unquoted value that `text` starts with.
fn bare_value(text: &str) -> &str {
    let ends =
        |c: char| c.is_whitespace() || "\"'`".contains(c) || !c.is_ascii() && !c.is_alphabetic();
    let word = text.split(ends).next().unwrap_or_default();
    // In a query or a connection string, another setting may follow.
    let opens_setting = |&(at, _): &(usize, &str)| {
        word[at + 1..].split_once('=').is_some_and(|(name, _)| {
            name.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_')
        })
    };
    let word = &word[..word
        .match_indices(['&', ';', ','])
        .find(opens_setting)
        .map_or(word.len(), |(at, _)| at)];
    let word =
        word.split("\\n").next().unwrap_or_default().trim_end_matches(['.', ',', ';', '\\', '?']);
    if word.contains('(') { word } else { word.trim_end_matches(')') }
}

/// Whether `value` only stands for a secret: `$TOKEN`, `<password>`, `your-key`, `***`, or a mask.
fn is_reference_or_mask(value: &str) -> bool {
    const WORDS: [&str; 11] = [
        "true",
        "false",
        "null",
        "none",
        "nil",
        "undefined",
        "str",
        "string",
        "required",
        "optional",
        "%s",
    ];
    let lower = value.to_ascii_lowercase();
    let is_env_variable = value.strip_prefix('$').is_some_and(|name| {
        name.starts_with(['{', '(']) || name.chars().all(|c| c.is_ascii_alphabetic() || c == '_')
    });
    is_env_variable
        || value.starts_with(['<', '{', '['])
        || lower.chars().all(|c| "x*.…-_".contains(c))
        || lower.starts_with("your") && !lower.contains(|c: char| c.is_ascii_digit())
        || WORDS.contains(&&*lower)
}

/// Whether `value` is an expression or a path.
fn is_expression_or_path(value: &str, is_env_variable: bool) -> bool {
    let head = value.split(['(', '[', '<']).next().unwrap_or_default();
    let is_names = head.chars().all(|c| c.is_ascii_alphabetic() || "_.:?".contains(c));
    let is_setting = ["process.env", "os.", "settings.", "config.", "self."]
        .iter()
        .any(|start| value.starts_with(start));
    is_setting
        || is_names && (head != value || !is_env_variable && head.contains('.'))
        || value.starts_with(['=', ':', '&', '~'])
        || value.starts_with("./")
        || value.starts_with('/') && !value.contains(|c: char| c == '+' || c.is_ascii_uppercase())
}

#[cfg(test)]
mod tests {
    fn found(text: &str) -> Vec<&str> {
        super::secrets(text).into_iter().map(|range| &text[range]).collect()
    }

    #[test]
    fn the_secret_part_is_found() {
        let key = format!("ghp_{}", "a1".repeat(18));
        let block = format!(
            "-----BEGIN RSA PRIVATE KEY-----\n{}\nAb==\n-----END RSA PRIVATE KEY-----",
            "Qk9y".repeat(9)
        );
        for (before, secret, after) in [
            ("DB_PASSWORD=", "swordfish", "\nPORT=1"),
            ("export PGPASSWORD='", "two words", "'"),
            ("DB_PASS=", "p&ss;w0rd", " then"),
            ("POSTGRES_PASSWORD: ", "mysecretpassword", ""),
            ("password: ", "hunter2&Z1", "."),
            ("**Password:** ", "hunter2", ""),
            ("my password is ", "hunter2", ", so"),
            (r#"{\"api_key\": \""#, "abcdefghij", r#"\"}"#),
            ("Server=db;Pwd=", "tide", ";Port=1"),
            ("DB_PASSWORD=", "pässe", "，然后"),
            ("AWS_SECRET_ACCESS_KEY=", "wJa/K7MD+ENG", ""),
            ("SECRET_KEY_BASE = \"", "abc", "\""),
            ("MAPS_KEY=", "0123456789abcdef0123", ""),
            ("postgres://ann:", "p@ss#1", "@db.example.org/app"),
            ("redis://:", "tide", "@cache:6379"),
            ("curl -s -u ann:", "tide", " example.org"),
            ("mysql --password ", "tide", " app"),
            ("Authorization: Bearer ", "abc123def456", ""),
            ("https://example.org/?access_token=", "abc123def456", "&page=2"),
            ("GITHUB_TOKEN=", &key, ""),
            (r"x\n", &key, r"\n"),
            ("TOKEN%3D", &key, ""),
            ("os.environ[\"DB_PASSWORD\"] = \"", "Xk29vLq", "\""),
            ("const apiKey: string = \"", "Xk29vLq05e", "\";"),
            ("define('DB_PASSWORD', '", "Xk29vLq", "');"),
            ("ENV DB_PASSWORD ", "Xk29vLq", ""),
            ("- name: DB_PASSWORD\n  value: ", "Xk29vLq", ""),
            ("PASSWORD2=", "Xk29vLq", ""),
            ("<password>", "Xk29vLq", "</password>"),
            ("mysql -u root -p", "Xk29vLq", " app"),
            ("CREATE USER a WITH PASSWORD '", "Xk29vLq", "';"),
            ("app:", "Xk29vLq", "@tcp(db:3306)/app"),
            ("machine x login bo password ", "Xk29vLq", ""),
            ("postgres://app:", "p@ss/Xk29", "@db/app"),
            ("postgres://app:", "1234", "@db/app"),
            ("A=${DB_PASSWORD:-", "Xk29vLq", "}"),
            ("Use ", &block, "\nplease"),
        ] {
            assert_eq!(found(&[before, secret, after].concat()), [secret], "{before}");
        }
    }

    #[test]
    fn code_and_prose_are_left() {
        for text in [
            "password = request.form[\"password\"]",
            "connect(password=db_password, token=self.token)",
            "SECRET_KEY = os.environ['SECRET_KEY']",
            "const TOKEN = process.env.TOKEN2;",
            "password: string; if password == other {}",
            "DB_PASSWORD=$DB_PASSWORD API_KEY=<key> API_TOKEN=your_token_here DB_PASSWORD=[masked]",
            "DB_PASSWORD=\nPORT=5432",
            "fetch(u, {credentials: \"same-origin\"}); let password: Base64String = x;",
            "const TOKEN = \"access_token\"; CSRF_TOKEN = \"X-CSRF-Token\"; \"csrf-token\": \"1.2.3-beta1\"",
            "\"password\": \"Passwort\", ['password', 'email2'], ['DB_PASSWORD', 'DB_HOST']",
            "https://a.example:8080?mail=bo@b.example, a task-0123456789-0123456789-a",
            "PWD=/home/ann MAX_TOKENS=4096 PRIMARY_KEY=id key: value2 bypass=1",
            "The password is wrong. The token is expired; first pass: 12ms",
            "https://example.org:8080/a@b postgres://ann:${PASSWORD}@db",
            "\"password\": \"Enter your password\"",
        ] {
            assert_eq!(found(text), [""; 0], "{text}");
        }
    }
}
