use std::panic::{AssertUnwindSafe, catch_unwind};

use chr::ErrorKind;
use chr::prelude::*;

use crate::answer;
use crate::semantics::Leq;

#[test]
fn a_new_handler_is_empty_and_has_the_usual_traits() {
    fn usual<T: Clone + Default + std::fmt::Debug + std::fmt::Display + Send + Sync>(value: T) -> T {
        value
    }
    let mut h = usual(Leq::new());
    assert_eq!(h.to_string(), "true");
    let x = h.named_var("X");
    h.leq(x, 3).unwrap();
    assert_eq!(format!("{h:?}"), "Leq {leq(X, 3)}");
}

#[test]
fn variables_are_unified_read_and_compared() {
    let mut h = Leq::new();
    let [x, y, z]: [Var<i64>; 3] = [h.var(), h.var(), h.var()];
    h.unify(x, y).unwrap();
    assert_eq!((h.equal(x, y), h.equal(x, z), h.value(x)), (true, false, None));
    h.unify(y, 3).and(h.unify(z, 3)).unwrap();
    assert_eq!((h.equal(x, z), h.value(x)), (true, Some(3)));
    assert!(h.unify(x, 4).unwrap_err().is_failure());
}

#[test]
fn the_store_yields_references_to_the_arguments() {
    chr! {
        handler shapes {
            constraint none();
            constraint one(u8);
            constraint two(u8, String);
        }
    }
    let mut h = Shapes::new();
    h.none().and(h.one(1)).and(h.two(2, "b".into())).unwrap();
    assert_eq!(h.store().none().collect::<Vec<()>>(), [()]);
    assert_eq!(h.store().one().collect::<Vec<&u8>>(), [&1]);
    assert_eq!(h.store().two().collect::<Vec<(&u8, &String)>>(), [(&2, &"b".to_owned())]);
}

#[test]
fn the_answer_shows_values_then_the_oldest_name_then_numbers() {
    let mut h = Leq::new();
    let (unnamed, x, y, z, other) = (h.var(), h.named_var("X"), h.named_var("Y"), h.named_var("Z"), h.var());
    h.unify(unnamed, y).and(h.unify(y, x)).and(h.unify(z, 3)).and(h.leq(unnamed, other)).unwrap();
    assert_eq!(h.to_string(), "Y = X\nZ = 3\nleq(X, _4)");
}

#[test]
fn a_checkpoint_stays_usable_and_later_ones_do_not() {
    let mut h = Leq::new();
    let x = h.named_var("X");
    let outer = h.checkpoint();
    h.leq(x, 5).unwrap();
    let inner = h.checkpoint();
    for value in [1, 2] {
        h.backtrack(&outer).unwrap();
        assert_eq!(answer(&h), "true");
        h.unify(x, value).unwrap();
    }
    let _in_its_place = h.checkpoint();
    assert_eq!(h.backtrack(&inner).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(h.commit(inner).unwrap_err().kind(), ErrorKind::Invalid);
    h.commit(outer).unwrap();
    assert_eq!(answer(&h), "X = 2");
}

#[test]
fn foreign_and_destroyed_things_are_errors() {
    let (mut h, mut other) = (Leq::new(), Leq::new());
    let (own, foreign) = (h.var::<i64>(), other.var::<i64>());
    let (mark, foreign_mark) = (h.checkpoint(), other.checkpoint());
    let destroyed = h.var::<i64>();
    h.backtrack(&mark).unwrap();
    let _in_its_place = h.var::<i64>();
    for stranger in [foreign, destroyed] {
        assert_eq!(h.leq(own, stranger).unwrap_err().kind(), ErrorKind::Invalid);
        assert_eq!(h.unify(stranger, 1).unwrap_err().kind(), ErrorKind::Invalid);
        assert!(!h.owns(stranger));
        let panic = catch_unwind(AssertUnwindSafe(|| h.value(stranger))).unwrap_err();
        assert!(panic.downcast_ref::<String>().unwrap().contains("another handler"));
    }
    assert_eq!(h.backtrack(&foreign_mark).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(answer(&h), "true");
}

#[test]
fn a_clone_accepts_what_was_made_before_it_and_nothing_after() {
    let mut h = Leq::new();
    let before = h.var::<i64>();
    let mut clone = h.clone();
    let (after, _in_the_clone) = (h.var::<i64>(), clone.var::<i64>());
    clone.unify(before, 1).unwrap();
    assert_eq!((clone.value(before), h.value(before)), (Some(1), None));
    assert_eq!(clone.unify(after, 1).unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn an_error_carries_the_users_own_as_its_source() {
    use std::error::Error as _;
    use std::num::TryFromIntError;

    chr! {
        handler bytes {
            constraint byte(i64);
            rules { { byte(N) } ==> { u8::try_from(N).map(drop).map_err(chr::Error::custom) } fits; }
        }
    }

    let mut h = Bytes::new();
    let error = h.byte(300).unwrap_err();
    assert!(error.source().unwrap().is::<TryFromIntError>());
    assert_eq!((error.kind(), error.rule().unwrap().name()), (chr::ErrorKind::Invalid, "fits"));
    assert!(error.to_string().starts_with(&u8::try_from(300_i64).unwrap_err().to_string()));
    assert_eq!(h.to_string(), "true");
    assert!(std::panic::catch_unwind(|| error.clone()).is_ok());
}
