//! The types of arguments, and the constraints that have them.

use fastrand::Rng;

use crate::values::one_of;

#[derive(Clone, Copy, PartialEq)]
pub struct Type {
    /// How a template names a variable of this type: `$nat`, or `$nat2` for a second one.
    pub name: &'static str,
    pub rust: &'static str,
    /// Templates of patterns for it, besides `_` and a name.
    pub patterns: &'static [&'static str],
}

impl Type {
    pub const NATURAL: Self =
        Self { name: "nat", rust: "u32", patterns: &["1", "0 | 2", "1..", "values::TWO", "$nat @ 1..=2"] };

    const fn new(name: &'static str, rust: &'static str, patterns: &'static [&'static str]) -> Self {
        Self { name, rust, patterns }
    }

    pub fn holds_variables(self) -> bool {
        self.rust.contains("Var") || self.name == "ticket"
    }

    /// Whether a name of this type can come twice.
    pub fn can_be_compared(name: &str) -> bool {
        !["amount", "record"].contains(&name)
    }

    fn has_order(self) -> bool {
        ["nat", "int", "hour", "text"].contains(&self.name)
    }
}

pub const TYPES: [Type; 16] = [
    Type::new("int", "i64", &["0", "-1 | 1"]),
    Type::new("flag", "bool", &["true"]),
    Type::new("text", "String", &["\"1\"", "\"x\" | \"0\""]),
    Type::new("list", "Vec<u32>", &["[$nat, ..]", "[$nat, $nat2]", "[_, $nat] | [$nat]"]),
    Type::new("user", "User", &["User { level: $nat, .. }"]),
    Type::new("amount", "Amount", &["Amount { unit: $nat, .. }"]),
    Type::new("hour", "Hour", &["Hour($nat)"]),
    Type::new("record", "Record", &["Record { key: $nat, .. }", "Record { label: $text, key: 1 }"]),
    Type::new("ticket", "Ticket", &["Ticket { reply: $number, .. }", "Ticket { reply: 1, .. }"]),
    Type::new("number", "Var<i64>", &["0", "1 | 2"]),
    Type::new("number", "Var<i64>", &[]),
    Type::new("name", "Var<String>", &["\"1\""]),
    Type::new(
        "tree",
        "Var<Tree>",
        &[
            "Tree::Leaf($nat)",
            "Tree::Wrap($tree)",
            "Tree::Fork($tree, $tree2)",
            "Tree::Fork(Tree::Leaf($nat), _)",
        ],
    ),
    Type::new("tree", "Var<Tree>", &["Tree::Leaf($nat) | Tree::Wrap(Tree::Leaf($nat))", "Tree::Leaf(1)"]),
    Type::new("slot", "(Var<bool>, u32, u32)", &["(true, $nat, _) | (_, _, $nat)", "(false, $nat, $nat2)"]),
    Type::NATURAL,
];

#[derive(Clone)]
pub struct Constraint {
    pub name: &'static str,
    /// Those after its id.
    pub columns: Vec<Type>,
    /// The attribute of its ordered column, and that column's place.
    pub order: Option<(&'static str, usize)>,
}

impl Constraint {
    pub fn plain(name: &'static str, types: &[Type], random: &mut Rng) -> Self {
        Self { name, columns: (0..random.usize(2..4)).map(|_| one_of(random, types)).collect(), order: None }
    }

    pub fn fact(name: &'static str, types: &[Type], random: &mut Rng) -> Self {
        let mut fact = Self::plain(name, types, random);
        let column = fact.columns.iter().position(|ty| ty.has_order()).filter(|_| random.u8(..3) > 0);
        fact.order = column.map(|column| (one_of(random, &["#[ordered]", "#[ordered(descending)]"]), column));
        fact
    }

    pub fn declaration(&self) -> String {
        let column = |(position, ty): (usize, &Type)| match self.order {
            Some((attribute, column)) if column == position => format!(", {attribute} {}", ty.rust),
            _ => format!(", {}", ty.rust),
        };
        format!(
            "constraint {}(u32{});",
            self.name,
            String::from_iter(self.columns.iter().enumerate().map(column))
        )
    }

    /// `name(id, …)`, with the text that `argument` gives for each column.
    fn call(&self, id: &str, argument: impl Fn(usize) -> String) -> String {
        let arguments: Vec<_> = (0..self.columns.len()).map(argument).collect();
        format!("{}({id}, {})", self.name, arguments.join(", "))
    }

    pub fn random_post(&self) -> String {
        format!(
            "self.{}",
            self.call("id", |column| format!("<{}>::draw(random, variables)", self.columns[column].rust))
        )
    }

    pub fn rule_that_removes_it(&self) -> String {
        format!("{{ {} }} <=> {{ true }};", self.call("_", |_| "_".to_owned()))
    }

    pub fn rule_for_withdrawal(&self) -> String {
        format!("{{ #[passive] {} && withdraw(Id) }} <=> {{ true }};", self.call("Id", |_| "_".to_owned()))
    }

    pub fn rule_for_replacement(&self) -> String {
        let [old, new] = ["Id", "Id + 100"].map(|id| self.call(id, |column| format!("X{column}")));
        format!("{{ replace(Id) && {old} }} <=> {{ {new} }};")
    }

    /// Now and then, a rule that lets no two rows agree on their first column.
    pub fn rule_for_unique_key(&self, random: &mut Rng) -> Option<String> {
        let is_key = !self.columns[0].holds_variables() && Type::can_be_compared(self.columns[0].name);
        let head = self.call("_", |column| if column == 0 { "Key" } else { "_" }.to_owned());
        (is_key && random.u8(..6) == 0).then(|| format!("{{ {head} &/& {head} }} <=> {{ true }};"))
    }
}
