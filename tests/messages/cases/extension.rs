use chr::prelude::*;

chr! {
    handler first {
        context log: u8;
        constraint shared();
        #[private]
        constraint hidden();
        goal g { hidden() }
    }
}

chr! {
    handler second {
        constraint shared();
    }
}

chr! { handler both extends first, second {} }

chr! {
    handler third extends first {
        constraint shared();
        rules { { hidden() } <=> { true }; }
    }
}

chr! { handler bag<T> { constraint item(T); } }

chr! { handler mixed extends bag<u32>, bag<String> {} }

chr! { handler lost extends missing {} }

#[derive(Clone, Debug, Term)]
struct Borrowing<'a>(&'a str);

#[derive(Term)]
union Overlapping {
    a: u8,
}

#[derive(Clone, Debug, Term)]
#[term(library = chr)]
struct Renamed;

fn main() {
    First::new().hidden().unwrap();
}
