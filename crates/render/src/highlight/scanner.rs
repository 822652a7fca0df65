//! Runs a grammar over code, by the rules of Sublime Text's syntax format: the leftmost match
//! wins, and of those the first rule. A rule colours its token and may enter or leave contexts.

use std::ops::Range;
use std::rc::Rc;

use onig::{MatchParam, Region, SearchOptions};
use syntect::parsing::syntax_definition::MatchOperation;

use super::Class;
use super::class::{ScopeId, Scopes};
use super::grammar::{Backreferences, Context, Rule};
use super::prefilter::Position;

const MAX_DEPTH: usize = 100;
/// More empty tokens than this at one position mean that the grammar is looping.
const MAX_EMPTY_TOKENS: usize = 4 * MAX_DEPTH;
/// `ONIG_OPTION_NOT_BEGIN_POSITION`, which the bindings have no name for: `\G` does not match.
const NOT_AFTER_TOKEN: SearchOptions = SearchOptions::from_bits_retain(1 << 24);

/// The class of each byte of `code`.
pub(super) fn classes(start: &'static Context, code: &str) -> Result<Vec<Class>, &'static str> {
    let mut classes = vec![Class::Plain; code.len()];
    let mut scanner = Scanner {
        stack: Vec::new(),
        scopes: Scopes::new(),
        positions: Vec::new(),
        region: Region::new(),
    };
    scanner.enter(start, Scopes::NONE, Vec::new(), None);
    let mut rest = &mut classes[..];
    for line in code.split_inclusive('\n') {
        let (own, later) = rest.split_at_mut(line.len());
        scanner.scan(line, own).ok_or("its grammar cannot read it")?;
        rest = later;
    }
    Ok(classes)
}

struct Scanner {
    /// The open contexts. There is always at least one.
    stack: Vec<Frame>,
    scopes: Scopes,
    /// The positions of the current line.
    positions: Vec<Position>,
    /// The capture groups of the latest match.
    region: Region,
}

struct Frame {
    context: &'static Context,
    /// The scopes around the context, of the token that leaves it, and of its content.
    outer: ScopeId,
    own: ScopeId,
    content: ScopeId,
    /// Contexts whose rules come before its own, outermost first.
    prototypes: Vec<Prototype>,
    /// The capture groups of the token that entered it, if its rules refer to them.
    groups: Option<Groups>,
}

#[derive(Clone)]
struct Prototype {
    context: &'static Context,
    groups: Option<Groups>,
}

type Groups = Rc<Backreferences>;

struct Token {
    rule: &'static Rule,
    range: Range<usize>,
    is_from_prototype: bool,
}

impl Scanner {
    /// Sets the class of each byte of `line`. `None` if a rule leads to a missing grammar.
    fn scan(&mut self, line: &str, classes: &mut [Class]) -> Option<()> {
        Position::find_all(line.as_bytes(), &mut self.positions);
        let (mut from, mut empty_tokens) = (0, 0);
        // The offset and depth at which an empty token entered a context. Leaving it there would
        // loop.
        let mut entered_at = None;
        while let Some(token) = self.next_token(line, from, entered_at) {
            classes[from..token.range.start].fill(self.scopes.class(self.top().content));
            if token.range.end > from {
                empty_tokens = 0;
            } else if empty_tokens == MAX_EMPTY_TOKENS {
                break;
            } else {
                empty_tokens += 1;
                if matches!(token.rule.pattern.operation, MatchOperation::Push(_)) {
                    entered_at = Some((from, self.stack.len() + 1));
                }
            }
            let around = self.apply_operation(&token, line)?;
            self.assign_classes(&token, self.scopes.class(around), classes);
            from = token.range.end;
        }
        classes[from..].fill(self.scopes.class(self.top().content));
        Some(())
    }

    /// The leftmost match at or after `from`.
    fn next_token(
        &mut self,
        line: &str,
        from: usize,
        entered_at: Option<(usize, usize)>,
    ) -> Option<Token> {
        let frame = self.stack.last()?;
        let depth = self.stack.len();
        let region = &mut self.region;
        // As in syntect, a rule whose leftmost match is empty and does nothing is not tried further on.
        let mut exhausted: Vec<&Rule> = Vec::new();
        for at in (from..=line.len()).filter(|&at| line.is_char_boundary(at)) {
            let position = &self.positions[at];
            let options =
                if at == from { SearchOptions::SEARCH_OPTION_NONE } else { NOT_AFTER_TOKEN };
            let mut attempt = |rule: &'static Rule, groups: Option<&Groups>, is_from_prototype| {
                if exhausted.iter().any(|&other| std::ptr::eq(other, rule)) {
                    return None;
                }
                let referred_groups = groups.filter(|_| rule.pattern.has_captures);
                let filled_regex = referred_groups.and_then(|groups| groups.regex_of(rule));
                let regex = filled_regex.as_deref().or_else(|| rule.regex())?;
                let found =
                    regex.match_with_param(line, at, options, Some(region), MatchParam::default());
                let range = region.pos(found.ok()?.map(|_| 0)?).map(|(start, end)| start..end)?;
                let is_useful = match rule.pattern.operation {
                    MatchOperation::None if range.is_empty() => {
                        exhausted.push(rule);
                        false
                    }
                    MatchOperation::None => true,
                    MatchOperation::Pop => range.end > from || entered_at != Some((from, depth)),
                    MatchOperation::Push(_) | MatchOperation::Set(_) => depth < MAX_DEPTH,
                };
                (is_useful && at <= range.start).then_some(Token { rule, range, is_from_prototype })
            };
            let found = frame.prototypes.iter().find_map(|Prototype { context, groups }| {
                context.rules_at(position).find_map(|rule| attempt(rule, groups.as_ref(), true))
            });
            let found = found.or_else(|| {
                let groups = frame.groups.as_ref();
                frame.context.rules_at(position).find_map(|rule| attempt(rule, groups, false))
            });
            if found.is_some() {
                return found;
            }
        }
        None
    }

    /// Enters and leaves contexts as `token` says. Returns the scopes around the token itself.
    fn apply_operation(&mut self, token: &Token, line: &str) -> Option<ScopeId> {
        let &Frame { outer, own, content, .. } = self.top();
        let is_set = match token.rule.pattern.operation {
            MatchOperation::None => return Some(content),
            MatchOperation::Pop => {
                self.stack.truncate((self.stack.len() - 1).max(1));
                return Some(own);
            }
            MatchOperation::Push(_) => false,
            MatchOperation::Set(_) => true,
        };
        let targets = token.rule.targets().filter(|targets| !targets.contexts.is_empty())?;
        let mut prototypes = self.top().prototypes.clone();
        // A prototype does not hold inside the contexts that its own rules enter.
        if token.is_from_prototype && !is_set {
            prototypes.clear();
        }
        if is_set {
            self.stack.pop();
        }
        let groups = |context: &Context| {
            let text = |group| self.region.pos(group).and_then(|(from, to)| line.get(from..to));
            let groups = (0..self.region.len()).map(|group| text(group).unwrap_or_default().into());
            context.has_backreferences.then(|| Rc::new(Backreferences::new(groups.collect())))
        };
        let added = targets.prototype.map(|context| Prototype { context, groups: groups(context) });
        let groups = targets.contexts.iter().find_map(|context| groups(context));

        let mut around_token = content;
        let mut around_context = if is_set { outer } else { content };
        for (index, context) in targets.contexts.iter().enumerate() {
            let kept = self.scopes.without(around_token, if is_set { 0 } else { context.clears });
            around_token = self.scopes.with(kept, &context.scopes);
            prototypes.extend(added.clone().filter(|_| index + 1 == targets.contexts.len()));
            around_context =
                self.enter(context, around_context, prototypes.clone(), groups.clone());
        }
        Some(around_token)
    }

    /// Pushes `context`, and returns the scopes of its content.
    fn enter(
        &mut self,
        context: &'static Context,
        outer: ScopeId,
        prototypes: Vec<Prototype>,
        groups: Option<Groups>,
    ) -> ScopeId {
        let own = self.scopes.with(self.scopes.without(outer, context.clears), &context.scopes);
        let content = self.scopes.with(own, &context.content_scopes);
        self.stack.push(Frame { context, outer, own, content, prototypes, groups });
        content
    }

    /// Sets the classes of a token's bytes, and then of its capture groups.
    fn assign_classes(
        &self,
        Token { rule, range, .. }: &Token,
        around: Class,
        classes: &mut [Class],
    ) {
        classes[range.clone()].fill(rule.classes.iter().copied().fold(around, Class::around));
        for &(group, inner) in &rule.captures {
            // A group in a look-ahead lies outside the token.
            let (start, end) = self.region.pos(group).unwrap_or_default();
            let inside = classes.get_mut(start.max(range.start)..end.min(range.end));
            inside.into_iter().flatten().for_each(|class| *class = class.around(inner));
        }
    }

    fn top(&self) -> &Frame {
        &self.stack[self.stack.len() - 1]
    }
}
