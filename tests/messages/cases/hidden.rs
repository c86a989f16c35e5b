#![deny(warnings)]

use chr::prelude::*;

#[derive(Clone, Debug)]
pub struct Ticket {
    id: u32,
    reply: Var<i64>,
}

impl Ticket {
    fn reply(&self) -> Var<i64> {
        self.reply
    }
}

impl PartialEq for Ticket {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Ticket {}

impl std::hash::Hash for Ticket {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

#[derive(Clone, Debug, Term)]
pub struct Job {
    ticket: Ticket,
    deadline: Var<u32>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Secret(String);

#[derive(Clone, Term)]
pub struct Login(pub Secret);

impl std::fmt::Debug for Login {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Login")
    }
}

#[derive(Default)]
pub struct Seen {
    last: u32,
    weight: f64,
    answers: Vec<Var<u32>>,
}

chr! {
    pub handler server {
        context seen: Seen;
        constraint job(Job);
        constraint ticket(Ticket);
        constraint number(u32, Var<u32>);

        rules {
            if bound(J.ticket.reply) { job(J) }                        <=> { true };
            if value(T.reply()) > 0 { ticket(T) }                      <=> { true };
            { job(Job { ticket: Ticket { reply: 0, .. }, .. }) }       <=> { true };
            { number(N, _) } ==> { seen.last = N && seen.weight = 1.0 };

            // None of these is a mistake.
            if bound(J.deadline) && J.ticket.id > 0 { job(J) } <=> { J.ticket.reply = 1 };
            { number(N, X) } ==> { seen.last = X && seen.answers[0] = N && { seen.last = N; } };
            #[allow(hidden_variable, context_equation)]
            if bound(T.reply) { ticket(T) } <=> { seen.last = 0 };
        }
    }
}

chr! {
    pub handler vault<T> {
        constraint kept(T);
    }
}

fn main() {
    Vault::<Job>::new().collect_garbage(&());
}
