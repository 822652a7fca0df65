//! Adapts syntect's grammars for the scanner. Each context and rule is prepared on first use, and
//! never freed.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::hash::Hash;
use std::rc::Rc;
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use onig::{Regex, RegexOptions, Syntax};
use serde::Deserialize;
use syntect::parsing::syntax_definition::{
    self as definition, ContextId, ContextReference, MatchOperation, MatchPattern,
};
use syntect::parsing::{ClearAmount, Scope, SyntaxReference, SyntaxSet};

use super::Class;
use super::prefilter::{Position, Prefilter, SLOTS};

pub(super) static SYNTAXES: LazyLock<SyntaxSet> = LazyLock::new(two_face::syntax::extra_newlines);

/// One state of a grammar: the rules in force, and the scopes of the text under them.
pub(super) struct Context {
    /// The scopes of all its text, including the tokens that enter and leave it.
    pub scopes: Vec<Option<Class>>,
    /// The scopes of the text between those tokens.
    pub content_scopes: Vec<Option<Class>>,
    /// How many of the scopes around it do not count inside.
    pub clears: usize,
    /// Whether its rules refer to capture groups of the token that entered it, as a here-document's
    /// do.
    pub has_backreferences: bool,
    definition: &'static definition::Context,
    rules: OnceLock<Vec<&'static Rule>>,
    /// For each byte slot, the rules that can start at such a byte.
    by_slot: [OnceLock<Box<[&'static Rule]>>; SLOTS],
}

/// A pattern, with the classes that it gives and the contexts that it leads to.
pub(super) struct Rule {
    pub pattern: &'static MatchPattern,
    pub classes: Vec<Class>,
    /// Capture groups, with the class that each gives its text.
    pub captures: Vec<(usize, Class)>,
    prefilter: Prefilter,
    regex: OnceLock<Option<Regex>>,
    targets: OnceLock<Option<Targets>>,
}

/// The contexts that a rule enters.
pub(super) struct Targets {
    pub contexts: Vec<&'static Context>,
    /// Rules that come first in those contexts and in all that they lead to.
    pub prototype: Option<&'static Context>,
}

impl Context {
    /// The first context of the language with this extension or name, in lower case.
    pub fn start_of(token: &str) -> Option<&'static Self> {
        static STARTS: Cache<usize, Option<&'static Context>> = Cache::new();
        // As in syntect, extensions come before names, and later grammars before earlier ones.
        static BY_TOKEN: LazyLock<HashMap<String, usize>> = LazyLock::new(|| {
            let all = || SYNTAXES.syntaxes().iter().zip(0..);
            let names = all().map(|(syntax, index)| (&syntax.name, index));
            let extensions = all().flat_map(|(syntax, index)| {
                syntax.file_extensions.iter().map(move |end| (end, index))
            });
            names.chain(extensions).map(|(token, index)| (token.to_lowercase(), index)).collect()
        });
        let index = *BY_TOKEN.get(token)?;
        *STARTS
            .get(index, || Some(Self::of(definition_at(start_id(&SYNTAXES.syntaxes()[index])?)?)))
    }

    /// The rules that may match at `position`, in the grammar's order.
    pub fn rules_at(&self, position: &Position) -> impl Iterator<Item = &'static Rule> {
        let rules = self.by_slot[position.slot()].get_or_init(|| {
            self.rules()
                .iter()
                .copied()
                .filter(|rule| rule.prefilter.allows_slot(position))
                .collect()
        });
        rules.iter().copied().filter(|rule| rule.prefilter.allows(position))
    }

    fn rules(&self) -> &[&'static Rule] {
        self.rules.get_or_init(|| {
            let prototype = self.definition.prototype.and_then(definition_at);
            let patterns = prototype
                .into_iter()
                .chain([self.definition])
                .flat_map(|context| definition::context_iter(&SYNTAXES, context));
            patterns
                .filter_map(|(context, index)| context.match_at(index).ok())
                .map(Rule::of)
                .collect()
        })
    }

    fn of(definition: &'static definition::Context) -> &'static Self {
        static CONTEXTS: Cache<usize, Context> = Cache::new();
        let classes = |scopes: &[Scope]| scopes.iter().copied().map(Class::of).collect();
        CONTEXTS.get(std::ptr::from_ref(definition).addr(), || Self {
            scopes: classes(&definition.meta_scope),
            content_scopes: classes(&definition.meta_content_scope),
            clears: match definition.clear_scopes {
                None => 0,
                Some(ClearAmount::TopN(count)) => count,
                Some(ClearAmount::All) => usize::MAX,
            },
            has_backreferences: definition.uses_backrefs,
            definition,
            rules: OnceLock::new(),
            by_slot: [const { OnceLock::new() }; SLOTS],
        })
    }
}

impl Rule {
    pub fn regex(&self) -> Option<&Regex> {
        self.regex.get_or_init(|| compile(self.pattern.regex.regex_str())).as_ref()
    }

    /// The contexts that the rule enters. `None` if one is in a grammar that is not in the set.
    pub fn targets(&self) -> Option<&Targets> {
        let resolve = |to: &ContextReference| to.resolve(&SYNTAXES).ok().map(Context::of);
        let targets = self.targets.get_or_init(|| {
            let references = match &self.pattern.operation {
                MatchOperation::Push(references) | MatchOperation::Set(references) => {
                    &references[..]
                }
                MatchOperation::Pop | MatchOperation::None => &[],
            };
            Some(Targets {
                contexts: references.iter().map(resolve).collect::<Option<_>>()?,
                prototype: self.pattern.with_prototype.as_ref().and_then(resolve),
            })
        });
        targets.as_ref()
    }

    fn of(pattern: &'static MatchPattern) -> &'static Self {
        static RULES: Cache<usize, Rule> = Cache::new();
        let classes = |scopes: &'static [Scope]| scopes.iter().copied().filter_map(Class::of);
        RULES.get(std::ptr::from_ref(pattern).addr(), || Self {
            pattern,
            classes: classes(&pattern.scope).collect(),
            captures: (pattern.captures.iter().flatten())
                .flat_map(|(group, scopes)| classes(scopes).map(|class| (*group, class)))
                .collect(),
            prefilter: if pattern.has_captures {
                Prefilter::ANYWHERE
            } else {
                Prefilter::of(pattern.regex.regex_str())
            },
            regex: OnceLock::new(),
            targets: OnceLock::new(),
        })
    }
}

/// The capture groups of one token, for the rules that refer to them as `\1` to `\9`.
pub(super) struct Backreferences {
    groups: Vec<String>,
    regexes: RefCell<HashMap<*const Rule, Option<Rc<Regex>>>>,
}

impl Backreferences {
    pub fn new(groups: Vec<String>) -> Self {
        Self { groups, regexes: RefCell::default() }
    }

    pub fn regex_of(&self, rule: &Rule) -> Option<Rc<Regex>> {
        let make = || compile(&self.fill(rule.pattern.regex.regex_str())).map(Rc::new);
        self.regexes.borrow_mut().entry(rule).or_insert_with(make).clone()
    }

    /// `pattern` with each backreference replaced by its group's text.
    fn fill(&self, pattern: &str) -> String {
        let mut filled = String::new();
        let mut characters = pattern.chars();
        while let Some(character) = characters.next() {
            let escaped = if character == '\\' { characters.next() } else { None };
            match escaped.and_then(|digit| digit.to_digit(10)) {
                Some(group) => filled
                    .extend(self.groups.get(group as usize).map(|text| regex_syntax::escape(text))),
                None => filled.extend([character].into_iter().chain(escaped)),
            }
        }
        filled
    }
}

pub(super) fn compile(pattern: &str) -> Option<Regex> {
    Regex::with_options(pattern, RegexOptions::REGEX_OPTION_CAPTURE_GROUP, Syntax::default()).ok()
}

// syntect exposes what the next two functions need only through its serialised form. That form is
// stable here, because two-face's dumps depend on it too.

fn start_id(syntax: &SyntaxReference) -> Option<ContextId> {
    #[derive(Deserialize)]
    struct Packed {
        serialized_lazy_contexts: Vec<u8>,
    }
    let packed: Packed = serde_json::from_slice(&serde_json::to_vec(syntax).ok()?).ok()?;
    let ids: BTreeMap<String, ContextId> =
        syntect::dumps::from_reader(&packed.serialized_lazy_contexts[..]).ok()?;
    ids.get("__start").copied()
}

fn definition_at(id: ContextId) -> Option<&'static definition::Context> {
    let reference = ContextReference::deserialize(serde_json::json!({ "Direct": id }));
    reference.ok()?.resolve(&SYNTAXES).ok()
}

/// A map of values that are made once and never freed. The grammars bound how many there can be.
struct Cache<K, V: 'static>(LazyLock<Mutex<HashMap<K, &'static OnceLock<V>>>>);

impl<K: Eq + Hash, V> Cache<K, V> {
    const fn new() -> Self {
        Self(LazyLock::new(Mutex::default))
    }

    fn get(&self, key: K, make: impl FnOnce() -> V) -> &'static V {
        let mut cells = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let cell = *cells.entry(key).or_insert_with(|| Box::leak(Box::default()));
        drop(cells);
        cell.get_or_init(make)
    }
}
