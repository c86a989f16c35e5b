//! Writes a random handler as Rust source.
//!
//! The language leaves the order of partners and wake-ups open, and the two plans use that freedom in
//! different ways. So each handler is built to have one answer whatever the order:
//!
//! - Each constraint has an id, and a rule records the ids for which it has `fired`.
//! - A rule that removes one of several candidates chooses by `#[ordered]`, and records what it `took`.
//! - A handler has either equations in its bodies, or tests that an equation can turn false, but not both.

mod conjuncts;
mod rule;
mod types;

use fastrand::Rng;

use crate::values::one_of;
use rule::RuleWriter;
use types::{Constraint, TYPES, Type};

const RELOAD: &str = "fn reload(&mut self, variables: &mut Variables) {
            self.context_mut().clone_from(variables);
            *self = chr_random::saving::reloaded(self);
            variables.clone_from(self.context());
        }";

/// What the rules of one handler can use.
struct Vocabulary {
    /// The host posts these, and they stay.
    facts: Vec<Constraint>,
    /// The host posts these, and they leave at the last rule.
    commands: Vec<Constraint>,
    /// Rules post this one.
    made: Constraint,
    /// Bodies have equations.
    equates: bool,
}

impl Vocabulary {
    fn new(random: &mut Rng) -> Self {
        // With few types, heads often share a name.
        let mut types = vec![Type::NATURAL];
        types.extend((0..random.usize(1..3)).map(|_| one_of(random, &TYPES)));
        let facts = ["a", "b", "c"].map(|name| Constraint::fact(name, &types, random));
        let commands = ["go", "ask"].map(|name| Constraint::plain(name, &types, random));
        let made =
            Constraint { columns: vec![one_of(random, &types)], ..Constraint::plain("made", &types, random) };
        Self { facts: facts.into(), commands: commands.into(), made, equates: random.u8(..3) == 0 }
    }

    fn rules(&self, random: &mut Rng) -> Vec<String> {
        let mut rules = Vec::new();
        rules.extend(self.facts.iter().filter_map(|fact| fact.rule_for_unique_key(random)));
        for number in 0..random.u32(2..5) {
            let writer = RuleWriter::new(self, number, random.fork());
            rules.push(match random.u8(..8) {
                // A wake-up could bring a constraint to this rule early, or not.
                0 if !self.equates => writer.simplification(),
                _ => writer.propagation(),
            });
        }
        for (number, command) in (10..).zip(&self.commands) {
            rules.push(RuleWriter::new(self, number, random.fork()).command(command));
            rules.push(command.rule_that_removes_it());
        }
        rules.extend(self.facts.iter().map(Constraint::rule_for_withdrawal));
        rules.push(self.facts[0].rule_for_replacement());
        rules.push("{ withdraw(_) } <=> { true };".to_owned());
        rules.push("{ replace(_) } <=> { true };".to_owned());
        rules
    }

    fn declarations(&self) -> String {
        let all = self.facts.iter().chain(&self.commands).chain([&self.made]);
        Vec::from_iter(all.map(Constraint::declaration)).join("\n            ")
    }

    /// The arms of a `match` that posts a constraint. Facts come twice as often as commands.
    fn posts(&self) -> String {
        let posted = self.facts.iter().chain(&self.facts).chain(&self.commands);
        let arms = posted
            .enumerate()
            .map(|(number, constraint)| format!("{number} => {},", constraint.random_post()));
        Vec::from_iter(arms).join("\n                ")
    }
}

/// The modules `optimised_SEED`, `plain_SEED` and `saved_SEED`, each with a function `make`.
pub fn modules(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let vocabulary = Vocabulary::new(&mut random);
    let declarations = vocabulary.declarations();
    let rules = vocabulary.rules(&mut random).join("\n                ");
    let posts = vocabulary.posts();
    let module = |name: &str, attribute: &str, context: &str, reload: &str| {
        format!(
            "mod {name}_{seed} {{
    use super::*;

    chr! {{
        {attribute}
        handler random {{
            {context}
            {declarations}
            constraint withdraw(u32);
            constraint replace(u32);
            constraint fired(u32, [u32; 4]);
            constraint took(u32, [u32; 4]);

            rules {{
                {rules}
            }}
        }}
    }}

    impl Subject for Random {{
        fn post(&mut self, id: u32, random: &mut Rng, variables: &Variables) -> Result<(), chr::Error> {{
            match random.u8(..11) {{
                {posts}
                8 => self.replace(random.u32(..=id)),
                _ => self.withdraw(id - random.u32(..=id.min(8))),
            }}
        }}

        fn listing(&self) -> Vec<u32> {{
            self.store().a().map(|row| *row.0).collect()
        }}

        {reload}

        fn host(&mut self) -> &mut dyn Host {{
            self
        }}
    }}

    pub fn make() -> Box<dyn Subject> {{
        Box::new(Random::new())
    }}
}}
"
        )
    };
    let saved = module("saved", "#[derive(Serialize, Deserialize)]", "context held: Variables;", RELOAD);
    module("optimised", "", "", "") + &module("plain", "#[plain_plan]", "", "") + &saved
}

/// A `main.rs` that compares the handlers with these seeds.
pub fn program(seeds: std::ops::Range<u64>) -> String {
    let handlers: String = seeds
        .clone()
        .map(|seed| format!("({seed}, [optimised_{seed}::make, plain_{seed}::make, saved_{seed}::make]), "))
        .collect();
    let modules: String = seeds.map(modules).collect();
    format!(
        "#![allow(warnings)]
use chr::prelude::*;
use chr_random::compare::{{Host, Subject, report}};
use chr_random::values::{{self, *}};
use fastrand::Rng;

{modules}
fn main() {{
    report(&[{handlers}]);
}}
"
    )
}
