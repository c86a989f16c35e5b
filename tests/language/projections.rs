//! A value inside an argument is a key, whether a pattern or a field leads to it.

use std::rc::Rc;

use chr::prelude::*;
use fastrand::Rng;

use crate::growth::{Counted, assert_linear, tried};

#[derive(Clone, Debug)]
struct Customer {
    id: u32,
    limit: u32,
}

#[derive(Clone, Debug)]
struct Order {
    number: u32,
    customer: Rc<Customer>,
    total: u32,
}

chr! {
    handler shop {
        constraint customer(Customer);
        constraint order(Order);
        constraint refund(Order);
        constraint accepted(u32);
        constraint repeated(u32);

        rules {
            if tried(&O, &C) && O.total <= C.limit && O.customer.id == C.id
            { customer(C) && order(O) } ==> { accepted(O.number) };

            if tried(&A, &B) && B.number == A.number + 1
            { order(A) && order(B) } ==> { repeated(B.number) };

            if tried(&Paid, &Back)
            { order(Order { number: N, total: Paid, .. }) && refund(Order { total: Back, number: N, .. }) } <=> { true };
        }
    }
}

fn order(number: u32) -> Order {
    Order { number, customer: Rc::new(Customer { id: number, limit: 0 }), total: number % 2 }
}

#[test]
fn fields_join_records_in_linear_time() {
    assert_linear(|size| {
        let mut h = Shop::new();
        for number in 0..size {
            if number % 4 == 0 {
                h.customer(Customer { id: number, limit: 0 })?;
                h.order(order(number))?;
            } else {
                h.order(order(number))?;
                h.customer(Customer { id: number, limit: 0 })?;
            }
        }
        assert_eq!(h.store().accepted().count(), size as usize / 2);
        assert_eq!(h.store().repeated().count(), size as usize - 1);
        (0..size).rev().try_for_each(|number| h.refund(order(number)))?;
        assert_eq!(h.store().order().count(), 0);
        Ok(())
    });
}

#[derive(Clone, Debug, Term)]
enum Tree {
    Leaf(u8),
    Wrap(Var<Tree>),
    Fork(Var<Tree>, Var<Tree>),
}

chr! {
    handler forest {
        use Tree::*;

        constraint tree(Var<Tree>, u32);
        constraint label(u8);
        constraint part(Var<Tree>);
        constraint found(u32);

        rules {
            { tree(Leaf(N), Id) && label(N) }                         ==> { found(Id) };
            { tree(Fork(_, Wrap(T)), Id) && part(T) }                 ==> { found(Id) };
            { tree(Wrap(T), _) &/& tree(Wrap(T), _) }                 <=> { true };
            { tree(Fork(L, R), Id) && tree(Fork(R, L), _) }           ==> { found(Id) };
            if N == M + 1 { tree(Wrap(Leaf(N)), Id) && label(M) }     ==> { found(Id) };
            { tree(Leaf(N) | Wrap(Leaf(N)), Id) && part(Leaf(N)) }    ==> { found(Id) };
        }
    }
}

/// The audit tries every tuple with no index, so it finds any match that an index has hidden.
#[test]
fn no_match_is_missed_as_terms_are_bound_joined_and_undone() {
    let mut firings = 0;
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let mut h = Forest::new();
        let trees: Vec<Var<Tree>> = (0..10).map(|_| h.var()).collect();
        let mut checkpoints = Vec::new();
        for id in 0..40 {
            let [a, b, c] = [(); 3].map(|()| trees[random.usize(..trees.len())]);
            let outcome = match random.u8(..12) {
                0..=2 => h.tree(a, id),
                3 => h.label(random.u8(..3)),
                4 => h.part(a),
                5 => h.unify(a, b),
                6 => h.unify(a, Tree::Leaf(random.u8(..3))),
                7 => h.unify(a, Tree::Wrap(b)),
                8 | 9 => h.unify(a, Tree::Fork(b, c)),
                10 => {
                    checkpoints.push(h.checkpoint());
                    Ok(())
                }
                _ => checkpoints.pop().map_or(Ok(()), |checkpoint| h.backtrack(&checkpoint)),
            };
            assert!(outcome.is_ok() || outcome.is_err_and(|error| error.is_failure()));
            assert_eq!(h.audit(), Ok(()), "seed {seed}");
        }
        firings += h.store().found().count();
    }
    assert!(firings > 100, "{firings}");
}

#[derive(Clone, Debug, Term)]
enum List {
    Cons(u32, Counted, Var<List>),
}

#[test]
fn a_key_at_the_front_of_an_open_list_does_not_watch_the_rest() {
    chr! {
        handler reader {
            constraint input(Var<List>);
            constraint expect(u32);
            rules { { input(List::Cons(X, _, Rest)) && expect(X) } <=> { input(Rest) }; }
        }
    }
    assert_linear(|size| {
        let mut h = Reader::new();
        let cells: Vec<Var<List>> = (0..=size).map(|_| h.var()).collect();
        (0..size).try_for_each(|at| {
            h.unify(cells[at as usize], List::Cons(at, Counted(at), cells[at as usize + 1]))
        })?;
        h.input(cells[0])?;
        (0..size).try_for_each(|at| h.expect(at))?;
        assert_eq!(h.store().expect().count(), 0);
        Ok(())
    });
}

#[derive(Clone, Debug, Term)]
struct Typed {
    name: u32,
    ty: Var<u8>,
}

#[test]
fn a_field_that_is_a_variable_moves_its_row() {
    chr! {
        handler names {
            constraint declared(Typed);
            constraint same_type(Var<u8>);
            constraint has_width(u8);
            constraint answer(u32);

            rules {
                if D.ty = T          { declared(D) &/& same_type(T) } <=> { answer(D.name) };
                if value(D.ty) == W  { declared(D) &/& has_width(W) } <=> { answer(D.name) };
            }
        }
    }
    let mut h = Names::new();
    let [x, y, z] = [(); 3].map(|()| h.var());
    h.declared(Typed { name: 1, ty: x }).and(h.declared(Typed { name: 2, ty: z })).unwrap();
    h.unify(y, x).and(h.unify(x, 8)).and(h.unify(z, 16)).unwrap();
    h.same_type(y).and(h.has_width(16)).unwrap();
    assert!(h.store().answer().eq([&1, &2]));
}

#[test]
fn an_ordered_partner_still_leads_and_an_extension_keeps_the_keys_of_its_base() {
    chr! {
        handler market {
            constraint ask(#[ordered] price: u32, seller: (u32, u32));
            constraint trusted(u32);
            constraint buy();
            constraint paid(u32);
            rules { { trusted(S) &/& buy() && ask(P, (S, _)) } <=> { paid(P) }; }
        }
    }
    chr! {
        handler regulated extends market {
            constraint banned(u32);
            rules { { banned(R) &/& ask(_, (_, R)) } <=> { true }; }
        }
    }
    let mut h = Regulated::new();
    for (price, seller) in [(30, 1), (20, 2), (10, 3)] {
        h.trusted(seller).and(h.ask(price, (seller, seller + 100))).unwrap();
    }
    h.banned(103).and(h.buy()).unwrap();
    assert!(h.store().paid().eq([&20]));
}

/// Rust refuses a reference to `number`, which may be misaligned.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed)]
struct Header {
    flags: u8,
    number: u32,
    route: [u32; 2],
}

#[derive(Clone, Debug)]
struct Packet {
    header: Header,
    channel: &'static str,
}

fn header(number: u32) -> Header {
    Header { flags: 0, number, route: [number * 2, 0] }
}

chr! {
    handler link {
        constraint sent(Header);
        constraint seen(Packet);
        constraint open(&'static str);
        constraint echo(u32);
        constraint reply(u32);
        constraint mirror(u32);
        constraint routed(u32);
        constraint heard(u32);
        constraint pending(#[ordered] number: u32);

        rules {
            if P.header.number == H.number                 { sent(H) && seen(P) } ==> { echo(H.number) };
            if P.header.number == H.number + 1             { sent(H) && seen(P) } ==> { reply(H.number) };
            if P.header.number == header(H.number).number  { sent(H) && seen(P) } ==> { mirror(H.number) };
            if P.header.number == H.route[0]               { sent(H) && seen(P) } ==> { routed(H.number) };
            if P.channel == Name                           { open(Name) && seen(P) } ==> { heard(P.header.number) };
            if N <= (H.number)                             { sent(H) &/& pending(N) } <=> { true };
        }
    }
}

#[test]
fn fields_of_packed_structs_and_references_join() -> Result<(), chr::Error> {
    let mut h = Link::new();
    h.pending(7)?;
    h.pending(8)?;
    h.sent(header(1))?;
    h.open("news")?;
    h.seen(Packet { header: header(2), channel: "news" })?;
    h.seen(Packet { header: header(7), channel: "mail" })?;
    h.sent(header(7))?;
    h.open("mail")?;
    assert!(h.store().echo().eq([&7]));
    assert!(h.store().reply().eq([&1]));
    assert!(h.store().mirror().eq([&7]));
    assert!(h.store().routed().eq([&1]));
    assert_eq!(h.store().heard().sum::<u32>(), 2 + 7);
    assert!(h.store().pending().eq([&8]));
    Ok(())
}
