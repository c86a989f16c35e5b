//! Constraints and contexts that only a crate or a module sees.

use chr::prelude::*;

use crate::answer;

mod bank {
    use chr::prelude::*;

    chr! {
        pub handler ledger {
            pub(crate) context deposits: u32;
            trait ExtendsLedger;
            constraint deposit(account: u32, amount: i64);
            pub(super) constraint balance(#[key] account: u32, amount: i64);

            rules {
                { deposit(A, N) && balance(A, Old) } <=> { deposits += 1 && balance(A, Old + N) };
                { deposit(A, N) }                    <=> { deposits += 1 && balance(A, N) };
            }
        }
    }
}

use bank::{ExtendsLedger, Ledger};

chr! {
    handler branch extends ledger {
        constraint rich(account: u32);
        rules { if N > 100 { balance(A, N) } ==> { rich(A) }; }
    }
}

fn open_account(h: &mut impl ExtendsLedger, account: u32) {
    h.restricted::<Ledger>().balance(account, 100).unwrap();
}

#[test]
fn its_module_posts_matches_and_looks_up_a_restricted_constraint_and_no_answer_shows_it() {
    let mut h = Branch::new();
    open_account(&mut h, 1);
    h.deposit(1, 5).and(h.deposit(2, 5)).unwrap();
    assert_eq!(Vec::from_iter(h.lookup_of::<Ledger>().balance(1)), [(&1, &105)]);
    assert_eq!(answer(&h), "rich(1)");
}

#[test]
fn a_restricted_context_starts_as_its_default_and_a_clone_has_its_own() {
    let mut h = Branch::new();
    h.deposit(1, 5).unwrap();
    let mut clone = h.clone();
    clone.deposit(1, 5).unwrap();
    *clone.restricted::<Ledger>().deposits() += 10;
    assert_eq!([&h, &clone].map(|h| *h.lookup_of::<Ledger>().deposits()), [1, 12]);
}
