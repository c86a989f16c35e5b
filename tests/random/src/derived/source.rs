//! Writes a program as a handler.

use super::program::{Aggregate, Atom, FACTS, Fold, Inner, Less, Program, RELATIONS, Rule, Term, VALUES};

/// Ordinary rules that fail, change the facts, and undo a change.
const FEEDBACK: &str = "
    { r4(3, 3) && r0(3, 3) } ==> { false } refuse;
    { r3(X, 0) &/& r1(X, X) } <=> { r0(X, 2) } replace;
    { r0(X, 1) } ==> { try { r1(X, 1) && r2(1, X) && X == 0 } else { true } } attempt;
    { show(Rule, X, Y, V) && shown(Rule, X, Y, _) } <=> { shown(Rule, X, Y, V) };
    { show(Rule, X, Y, V) } <=> { shown(Rule, X, Y, V) };";

fn term(term: Term) -> String {
    match term {
        Term::Any => "_".to_owned(),
        Term::Constant(value) => format!("{value}u8"),
        Term::Name(name) => format!("X{name}"),
    }
}

fn atom(atom: &Atom) -> String {
    format!("r{}({})", atom.relation, atom.terms.map(term).join(", "))
}

fn less(sides: Less) -> String {
    sides.map(term).join(" < ")
}

fn inner(inner: &Inner) -> String {
    atom(&inner.atom) + &inner.condition.map(|test| format!(" if {}", less(test))).unwrap_or_default()
}

/// The head, and the `let` of the guard that makes a number of its value.
fn aggregate(aggregate: &Aggregate) -> (String, String) {
    let name = aggregate.name;
    let item = match aggregate.item {
        [only, Term::Constant(0)] => term(only),
        both => both.map(term).join(" + "),
    };
    let (start, number) = match aggregate.fold {
        Fold::Count => ("count(".to_owned(), " as u32"),
        Fold::Sum => (format!("sum(u32::from({item}) for "), ""),
        Fold::Min => (format!("min({item} for "), ".map_or(0, |least| least + 1)"),
        Fold::Max => (format!("max({item} for "), ".map_or(0, |most| most + 1)"),
        Fold::Collect => {
            (format!("collect({item} for "), ".iter().map(|it| u32::from(it * it + 1)).sum::<u32>()")
        }
    };
    let head = format!("let V{name} = {start}{})", inner(&aggregate.members));
    (head, format!("let X{name} = (V{name}{number} % {VALUES}) as u8"))
}

fn derivation(rule: &Rule) -> String {
    let (aggregates, mut guard): (Vec<_>, Vec<_>) = rule.aggregates.iter().map(aggregate).unzip();
    guard.extend(rule.guard.map(less));
    let absent = rule.absent.iter().map(|absent| format!("!({})", inner(absent)));
    let heads: Vec<_> = rule.heads.iter().map(atom).chain(absent).chain(aggregates).collect();
    let guard = if guard.is_empty() { String::new() } else { format!("if {} ", guard.join(" && ")) };
    let posts: Vec<_> = rule.posts.iter().map(atom).collect();
    format!("{guard}{{ {} }} ==> {{ {} }};", heads.join(" && "), posts.join(" && "))
}

fn display((number, written): (usize, &Aggregate)) -> String {
    let (head, guard) = aggregate(written);
    format!(
        "if {guard} {{ r2(X0, X1) && {head} }} ==> {{ show({number}, X0, X1, X{}) }} display{number};",
        written.name
    )
}

fn each_relation(relations: std::ops::Range<usize>, text: impl Fn(usize) -> String) -> String {
    relations.map(text).collect()
}

fn module(seed: u64) -> String {
    let program = Program::new(seed);
    let plan = if seed % 5 == 4 { "#[plain_plan]" } else { "" };
    let declarations = each_relation(0..RELATIONS, |relation| {
        let kind = if relation < FACTS { "removable" } else { "derived" };
        let order = if program.is_ordered[relation] { "#[ordered] " } else { "" };
        format!("\n    #[{kind}] #[watched] constraint r{relation}(u8, {order}u8);")
    });
    let derivations = program.derivations.iter().map(derivation);
    let rules =
        Vec::from_iter(derivations.chain(program.displays.iter().enumerate().map(display))).join("\n    ");
    let posts = each_relation(0..FACTS, |relation| format!("{relation} => self.r{relation}(x, y), "));
    let removals =
        each_relation(0..FACTS, |relation| format!("{relation} => self.remove().r{relation}(x, y), "));
    let proofs =
        each_relation(FACTS..RELATIONS, |relation| format!("{relation} => self.proof().r{relation}(x, y), "));
    let rows = |view: &str| each_relation(0..RELATIONS, |relation| format!("pairs({view}.r{relation}()), "));
    let [stored, added, removed] = ["self.store()", "changes.added()", "changes.removed()"].map(rows);
    format!(
        "mod derived_{seed} {{
use super::*;
chr! {{ #[derive(Serialize, Deserialize)] {plan} pub handler random {{ {declarations}
    constraint show(usize, u8, u8, u8);
    constraint shown(usize, u8, u8, u8);
    rules {{
    {rules}
    {FEEDBACK}
}} }} }}

impl Subject for Random {{
    fn post(&mut self, relation: usize, [x, y]: [u8; 2]) -> Result<(), Error> {{ match relation {{ {posts} _ => unreachable!() }} }}
    fn withdraw(&mut self, relation: usize, [x, y]: [u8; 2]) -> Result<bool, Error> {{ match relation {{ {removals} _ => unreachable!() }} }}
    fn prove(&self, relation: usize, [x, y]: [u8; 2]) -> Option<chr::Proof> {{ match relation {{ {proofs} _ => unreachable!() }} }}
    fn stored(&self) -> Database {{ [{stored}] }}
    fn changes(&mut self) -> [Database; 2] {{ let changes = self.take_changes(); [[{added}], [{removed}]] }}
    fn displayed(&self) -> Vec<(usize, [u8; 3])> {{ self.store().shown().map(|it| (*it.0, [*it.1, *it.2, *it.3])).collect() }}
    fn together(&mut self, calls: Calls<'_>) -> Result<(), Error> {{ self.batch(|h| calls(h)) }}
    fn reload(&mut self) {{ *self = chr_random::saving::reloaded(self) }}
    fn duplicate(&self) -> Box<dyn Subject> {{ Box::new(self.clone()) }}
    fn host(&mut self) -> &mut dyn Host {{ self }}
}}
}}
"
    )
}

/// A `main.rs` that checks the handlers with these seeds.
pub fn program(seeds: std::ops::Range<u64>) -> String {
    let handlers: String =
        seeds.clone().map(|seed| format!("({seed}, Box::new(derived_{seed}::Random::new())), ")).collect();
    let modules: String = seeds.map(module).collect();
    format!(
        "#![allow(warnings)]
use chr::Error;
use chr::prelude::*;
use chr_random::compare::Host;
use chr_random::derived::compare::*;

{modules}
fn main() {{
    report(vec![{handlers}]);
}}
"
    )
}
