//! `#[removable]`, `#[watched]`, and keys in a borrowed form.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use chr::ErrorKind;
use chr::prelude::*;

#[derive(Clone, Debug)]
struct Opaque;

chr! {
    pub handler ledger {
        #[removable] #[watched] constraint invoice(#[key(id)] id: u32, #[key(name)] name: String);
        #[removable] constraint note(#[key(id)] u32, #[ordered] rank: u8, Opaque);
        #[removable] #[watched] constraint open(Var<i64>, f64);
        #[removable] constraint shield(u32);
        constraint bomb(u32);
        #[watched] constraint unpaid(u32);

        rules {
            { invoice(Id, _) }                ==> { unpaid(Id) };
            { unpaid(Id) && !invoice(Id, _) } <=> { true };
            { bomb(N) && !shield(N) }         ==> { false };
        }
    }
}

chr! {
    handler larger_ledger extends ledger {}
}

#[test]
fn a_removal_takes_the_oldest_equal_constraint_and_runs_what_follows() -> Result<(), chr::Error> {
    let mut h = Ledger::new();
    for (id, name) in [(1, "a"), (2, "b"), (1, "a")] {
        h.invoice(id, name.into())?;
    }
    assert!(!h.remove().invoice(1, "b".into())?);
    assert!(h.remove().invoice(1, "a".into())?);
    assert_eq!(Vec::from_iter(h.store().invoice().map(|(id, _)| *id)), [2, 1]);
    assert!(h.remove().invoice_by_name("a")?);
    assert!(!h.remove().invoice_by_id(1)?);
    assert_eq!(h.to_string(), "invoice(2, \"b\")\nunpaid(2)");
    Ok(())
}

#[test]
fn a_key_removes_the_oldest_and_not_the_least() -> Result<(), chr::Error> {
    let mut h = LargerLedger::new();
    h.note(1, 9, Opaque)?;
    h.note(1, 3, Opaque)?;
    assert!(h.remove().note_by_id(1)?);
    assert_eq!(h.to_string(), "note(1, 3, Opaque)");
    assert_eq!(h.remove().note(1, 3, Opaque).unwrap_err().kind(), ErrorKind::Invalid);
    Ok(())
}

#[test]
fn a_removal_compares_variables_as_rules_do() -> Result<(), chr::Error> {
    let mut h = Ledger::new();
    let [x, y] = ["X", "Y"].map(|name| h.named_var::<i64>(name));
    h.open(x, 0.5)?;
    h.bomb(0).unwrap_err();
    h.unpaid(7)?;
    h.open(y, 0.5)?;
    h.unify(y, 3)?;
    assert!(!h.remove().open(4, 0.5)?);
    assert!(h.remove().open(3, 0.5)?);
    assert_eq!(h.to_string(), "Y = 3\nopen(X, 0.5)");
    let stranger = Ledger::new().var::<i64>();
    assert_eq!(h.remove().open(stranger, 0.5).unwrap_err().kind(), ErrorKind::Invalid);
    Ok(())
}

#[test]
fn a_removal_that_fails_is_taken_back() -> Result<(), chr::Error> {
    let mut h = Ledger::new();
    h.shield(1)?;
    h.bomb(1)?;
    h.start_trace(100);
    assert!(h.remove().shield(1).unwrap_err().is_failure());
    assert_eq!(h.to_string(), "shield(1)\nbomb(1)");
    assert!(h.trace().unwrap().why_failed().unwrap().contains("removes shield(1)"));
    Ok(())
}

#[test]
fn changes_are_the_difference_between_two_stores() {
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut h = LargerLedger::new();
        let mut marks = Vec::new();
        let mut seen = BTreeMap::<u32, i32>::new();
        for _ in 0..80 {
            let id = random.u32(..4);
            match random.u8(..12) {
                0..3 => h.invoice(id, String::new()).unwrap(),
                3..6 => _ = h.remove().invoice_by_id(id).unwrap(),
                6 => _ = h.batch(|h| h.invoice(id, String::new()).and(h.bomb(0))).unwrap_err(),
                7 => marks.push(h.checkpoint()),
                8 => marks.last().iter().for_each(|mark| h.backtrack(mark).unwrap()),
                9 => marks.pop().into_iter().for_each(|mark| h.commit(mark).unwrap()),
                10 => h.collect_garbage(&()),
                _ => {
                    let changes = h.take_changes();
                    let added: Vec<u32> = changes.added().invoice().map(|(id, _)| *id).collect();
                    added.iter().for_each(|id| *seen.entry(*id).or_default() += 1);
                    for (id, _) in changes.removed().invoice() {
                        assert!(!added.contains(id), "seed {seed}");
                        *seen.entry(*id).or_default() -= 1;
                    }
                    for id in 0..4 {
                        let stored = h.lookup().invoice_by_id(id).count() as i32;
                        assert_eq!(seen.get(&id).copied().unwrap_or(0), stored, "seed {seed}");
                    }
                    assert!(h.take_changes().is_empty());
                }
            }
        }
    }
}

#[test]
fn changes_print_and_outlast_their_variables() -> Result<(), chr::Error> {
    let mut h = Ledger::new();
    h.invoice(1, "a".into())?;
    let mark = h.checkpoint();
    let x = h.var::<i64>();
    h.open(x, 1.0)?;
    assert_eq!(h.take_changes().to_string(), "+ invoice(1, \"a\")\n+ open(_0, 1.0)\n+ unpaid(1)");
    h.backtrack(&mark)?;
    h.open(5, 1.0)?;
    let changes = h.take_changes();
    assert_eq!((changes.removed().open().count(), changes.added().open().count()), (1, 1));
    Ok(())
}

type Name = &'static str;

chr! {
    handler forms<'a> {
        constraint text(#[key] String, #[key(shared)] Rc<str>, #[key(name)] Name, #[key(borrowed)] &'a str);
        constraint list(#[key] Vec<u8>, #[key(path)] PathBuf);
        constraint remove(u8);
        #[removable] constraint take_changes(u8);
    }
}

#[test]
fn a_key_can_be_borrowed() -> Result<(), chr::Error> {
    let local = String::from("d");
    let mut h = Forms::new();
    h.text("a".into(), "b".into(), "c", &local)?;
    h.list(vec![1, 2], "/etc".into())?;
    let found = h.lookup();
    let counts = [
        found.text("a").count(),
        found.text(String::from("a")).count(),
        found.text(h.store().text().next().unwrap().0).count(),
        found.text_by_shared("b").count(),
        found.text_by_name("c").count(),
        found.text_by_borrowed("d").count(),
        found.list(&[1, 2][..]).count(),
        found.list_by_path(Path::new("/etc")).count(),
    ];
    assert_eq!(counts, [1; 8]);
    assert_eq!(found.text("b").count(), 0);
    Ok(())
}

#[test]
fn a_constraint_keeps_the_name_of_a_method() -> Result<(), chr::Error> {
    let mut h = Forms::new();
    h.remove(1)?;
    h.take_changes(2)?;
    assert!((*h).remove().take_changes(2)?);
    assert_eq!(h.to_string(), "remove(1)");
    Ok(())
}
