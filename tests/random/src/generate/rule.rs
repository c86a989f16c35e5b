//! Writes one random rule.

use std::collections::{BTreeSet, HashMap};

use fastrand::Rng;

use super::Vocabulary;
use super::conjuncts::{EQUATIONS, LAPSING, LASTING, PROTECTING, SHARED_WITH_BODY};
use super::types::{Constraint, Type};
use crate::values::one_of;

pub struct RuleWriter<'a> {
    vocabulary: &'a Vocabulary,
    number: u32,
    random: Rng,
    /// The variables that have a value, each with the name of its type.
    scope: Vec<(String, String)>,
    names: u32,
    guard: Vec<String>,
    /// The rule must not depend on a logical variable.
    is_ground: bool,
}

/// The words that follow each `$` in a template.
fn placeholders(template: &str) -> impl Iterator<Item = &str> {
    template.split('$').skip(1).filter_map(|rest| rest.split(|c: char| !c.is_ascii_alphanumeric()).next())
}

fn type_name(placeholder: &str) -> &str {
    placeholder.trim_end_matches(|c: char| c.is_ascii_digit())
}

fn substitute(template: &str, names: &HashMap<&str, String>) -> String {
    let mut pieces = template.split('$');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for (piece, placeholder) in pieces.zip(placeholders(template)) {
        text += &names[placeholder];
        text += &piece[placeholder.len()..];
    }
    text
}

/// The array of `fired` and `took`.
fn record(mut numbers: Vec<String>) -> String {
    numbers.resize(4, "0".to_owned());
    format!("[{}]", numbers.join(", "))
}

impl<'a> RuleWriter<'a> {
    pub fn new(vocabulary: &'a Vocabulary, number: u32, random: Rng) -> Self {
        Self { vocabulary, number, random, scope: Vec::new(), names: 0, guard: Vec::new(), is_ground: false }
    }

    /// A `==>` rule over facts and what was made of them.
    pub fn propagation(mut self) -> String {
        let count = one_of(&mut self.random, &[1, 1, 2, 2, 2, 3]);
        let reads_made = self.number > 1 && self.chance(3);
        let mut heads = Vec::new();
        for position in 0..count {
            let constraint = if reads_made && position == 0 { &self.vocabulary.made } else { self.fact() };
            heads.push(self.head(constraint, &format!("Id{position}")));
        }
        self.add_conjuncts();
        heads.extend(self.absent_heads());

        let mut recorded: Vec<_> = (0..count).map(|position| format!("Id{position}")).collect();
        recorded.extend(self.number_from_guard());
        let mut body = vec![format!("fired({}, {})", self.number, record(recorded))];
        if !reads_made && count < 3 {
            body.extend(self.fill(&format!("made(Id0 + 1000, ${})", self.vocabulary.made.columns[0].name)));
        }
        body.extend(self.equation());
        self.finish(&heads.join(" && "), "==>", &body.join(" && "))
    }

    /// A rule that removes a fact as soon as it comes, or never.
    pub fn simplification(mut self) -> String {
        self.is_ground = true;
        let fact = self.fact();
        let head = self.head(fact, "Id");
        self.guard.push("Id % 2 == 0".to_owned());
        self.add_conjuncts();
        let body = format!("fired({}, [Id; 4])", self.number);
        self.finish(&head, "<=>", &body)
    }

    /// A rule that only a command starts. It records the ordered partners that it takes.
    pub fn command(mut self, command: &Constraint) -> String {
        let is_repeated = self.random.bool();
        let mut kept = Vec::new();
        let mut removed = Vec::new();
        for _ in 0..self.random.usize(1..4) {
            let fact = self.fact();
            if fact.order.is_some() && self.chance(3) { removed.push(fact) } else { kept.push(fact) }
        }
        // An active constraint may take a match that its own firing has freed, or leave it.
        let may_have_absent_heads = !is_repeated || removed.is_empty();
        let side = if is_repeated { &mut kept } else { &mut removed };
        side.insert(self.random.usize(..=side.len()), command);

        let mut recorded = Vec::new();
        let mut sides = [Vec::new(), Vec::new()];
        for (side, constraints) in sides.iter_mut().zip([kept, removed]) {
            for constraint in constraints {
                let id = self.new_name("Id");
                side.push(self.head(constraint, &id));
                recorded.extend(constraint.order.map(|_| id));
            }
        }
        self.add_conjuncts();
        let [mut kept, mut removed] = sides;
        if may_have_absent_heads {
            if removed.is_empty() { &mut kept } else { &mut removed }.extend(self.absent_heads());
        }
        let arrow = if removed.is_empty() { "==>" } else { "<=>" };
        let sides = [kept, removed].into_iter().filter(|side| !side.is_empty()).map(|side| side.join(" && "));
        let body = format!("took({}, {})", self.number, record(recorded));
        self.finish(&Vec::from_iter(sides).join(" &/& "), arrow, &body)
    }

    fn finish(self, heads: &str, arrow: &str, body: &str) -> String {
        let guard =
            if self.guard.is_empty() { String::new() } else { format!("if {} ", self.guard.join(" && ")) };
        format!("{guard}{{ {heads} }} {arrow} {{ {body} }} rule{};", self.number)
    }

    fn chance(&mut self, one_in: u8) -> bool {
        self.random.u8(..one_in) == 0
    }

    fn fact(&mut self) -> &'a Constraint {
        &self.vocabulary.facts[self.random.usize(..self.vocabulary.facts.len())]
    }

    fn new_name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names + 10)
    }

    fn variables_of(&self, ty: &str) -> Vec<String> {
        self.scope.iter().filter(|(_, other)| other == ty).map(|(name, _)| name.clone()).collect()
    }

    fn head(&mut self, constraint: &Constraint, id: &str) -> String {
        let patterns: Vec<_> = constraint.columns.iter().map(|&ty| self.pattern(ty)).collect();
        format!("{}({id}, {})", constraint.name, patterns.join(", "))
    }

    fn pattern(&mut self, ty: Type) -> String {
        let whole = format!("${}", ty.name);
        // Which alternative fits can change with an equation.
        let is_lasting = |pattern: &&str| !self.vocabulary.equates || !pattern.starts_with("(true");
        let shapes: Vec<&str> = ty.patterns.iter().copied().filter(is_lasting).collect();
        let template = match self.random.u8(..12) {
            _ if self.is_ground && ty.holds_variables() => "_",
            0 => "_",
            1 if !shapes.is_empty() => one_of(&mut self.random, &shapes),
            2..6 if !shapes.is_empty() && ty.holds_variables() => one_of(&mut self.random, &shapes),
            _ => &whole,
        };
        let mut names = HashMap::new();
        for placeholder in placeholders(template) {
            if !names.contains_key(placeholder) {
                let name = self.name_in_head(type_name(placeholder), &names);
                names.insert(placeholder, name);
            }
        }
        substitute(template, &names)
    }

    /// A new name, or one that comes twice.
    fn name_in_head(&mut self, ty: &str, taken: &HashMap<&str, String>) -> String {
        let mut known = self.variables_of(ty);
        known.retain(|name| taken.values().all(|other| other != name));
        if !known.is_empty() && Type::can_be_compared(ty) && self.chance(if ty == "nat" { 5 } else { 2 }) {
            return one_of(&mut self.random, &known);
        }
        let name = self.new_name("V");
        self.scope.push((name.clone(), ty.to_owned()));
        name
    }

    /// A template with variables in it, if there are enough of the right types.
    fn fill(&mut self, template: &str) -> Option<String> {
        let mut names: HashMap<&str, String> = HashMap::new();
        for placeholder in placeholders(template) {
            if names.contains_key(placeholder) {
                continue;
            }
            let mut candidates = match placeholder {
                "new" => vec![self.new_name("x")],
                _ => self.variables_of(type_name(placeholder)),
            };
            candidates.retain(|name| names.values().all(|other| other != name));
            names.insert(placeholder, self.random.choice(candidates)?);
        }
        Some(substitute(template, &names))
    }

    /// One of the templates that can be filled.
    fn fill_any(&mut self, templates: &[&str]) -> Option<String> {
        let mut templates = templates.to_vec();
        self.random.shuffle(&mut templates);
        // Those with one variable, or with the commonest type, could be filled too often.
        let variables = |template| BTreeSet::from_iter(placeholders(template).filter(|it| *it != "new"));
        match self.random.u8(..5) {
            0 | 1 => templates.sort_by_key(|it| variables(it).iter().all(|name| type_name(name) == "nat")),
            2 | 3 => templates.sort_by_key(|it| variables(it).len() < 2),
            _ => {}
        }
        templates.into_iter().find_map(|template| self.fill(template))
    }

    fn conjunct(&mut self) -> Option<String> {
        let may_lapse = !self.vocabulary.equates && self.chance(3);
        may_lapse.then(|| self.fill_any(LAPSING)).flatten().or_else(|| self.fill_any(LASTING))
    }

    fn add_conjuncts(&mut self) {
        for _ in 0..one_of(&mut self.random, &[0, 1, 1, 1, 1, 2]) {
            let conjunct = self.conjunct();
            self.guard.extend(conjunct);
        }
    }

    /// Fills two templates with the same variables.
    fn fill_pair(&mut self, pairs: &[(&str, &str)]) -> Option<(String, String)> {
        let (first, second) = one_of(&mut self.random, pairs);
        let both = self.fill(&format!("{first}\n{second}"))?;
        both.split_once('\n').map(|(first, second)| (first.to_owned(), second.to_owned()))
    }

    fn number_from_guard(&mut self) -> Option<String> {
        let (conjunct, number) = self.chance(3).then(|| self.fill_pair(SHARED_WITH_BODY))??;
        self.guard.insert(self.random.usize(..=self.guard.len()), conjunct);
        Some(number)
    }

    fn absent_heads(&mut self) -> Vec<String> {
        let count = if self.vocabulary.equates { 0 } else { one_of(&mut self.random, &[0, 0, 1, 1, 1, 2]) };
        (0..count).map(|_| self.absent_head()).collect()
    }

    fn absent_head(&mut self) -> String {
        let outer = self.scope.len();
        let fact = self.fact();
        let head = self.head(fact, "_");
        let condition = match self.random.u8(..6) {
            0 | 1 => None,
            2 => self.protected_condition(outer),
            3 => self.fill_any(&["$nat < $nat2", "$nat <= $nat2", "$int > $int2", "$hour < $hour2"]),
            _ => self.conjunct(),
        };
        self.scope.truncate(outer);
        condition.map_or_else(|| format!("!{head}"), |condition| format!("!({head} if {condition})"))
    }

    /// A condition that needs the guard. The variables from `outer` on are the absent head's own.
    fn protected_condition(&mut self, outer: usize) -> Option<String> {
        for (_, ty) in self.scope[outer..].iter_mut().filter(|(_, ty)| ty == "nat") {
            *ty = "own".to_owned();
        }
        let (conjunct, condition) = self.fill_pair(PROTECTING)?;
        self.guard.push(conjunct);
        Some(condition)
    }

    /// An equation that stays, or one that is tried and undone.
    fn equation(&mut self) -> Option<String> {
        let equation = self.fill_any(EQUATIONS)?;
        match self.random.u8(..6) {
            0 => Some(format!("try {{ {equation} && false }} else {{ true }}")),
            1..4 if self.vocabulary.equates => Some(equation),
            _ => None,
        }
    }
}
