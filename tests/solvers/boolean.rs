use chr::prelude::*;
use chr::solvers::Boolean;
use fastrand::Rng;

type Truth = Box<dyn Fn(&[bool]) -> bool>;

fn post(h: &mut Boolean, v: &[Var<bool>], random: &mut Rng) -> (bool, Truth) {
    let [a, b, c] = [(); 3].map(|()| random.usize(..v.len()));
    let literals: Vec<_> = (0..random.usize(..5)).map(|_| (random.usize(..v.len()), random.bool())).collect();
    let wanted = random.bool();
    let (result, truth): (_, Truth) = match random.u8(..8) {
        0 => (h.not(v[a], v[b]), Box::new(move |x| x[a] != x[b])),
        1 => (h.and(v[a], v[b], v[c]), Box::new(move |x| (x[a] && x[b]) == x[c])),
        2 => (h.or(v[a], v[b], v[c]), Box::new(move |x| (x[a] || x[b]) == x[c])),
        3 => (h.xor(v[a], v[b], v[c]), Box::new(move |x| (x[a] ^ x[b]) == x[c])),
        4 => (h.implies(v[a], v[b]), Box::new(move |x| !x[a] || x[b])),
        5 => (h.unify(v[a], v[b]), Box::new(move |x| x[a] == x[b])),
        6 => (h.unify(v[a], wanted), Box::new(move |x| x[a] == wanted)),
        _ => (
            h.clause(literals.iter().map(|&(i, sign)| (v[i], sign)).collect()),
            Box::new(move |x| literals.iter().any(|&(i, sign)| x[i] == sign)),
        ),
    };
    (result.is_ok(), truth)
}

fn assignments(count: usize) -> impl Iterator<Item = Vec<bool>> {
    (0..1 << count).map(move |bits| (0..count).map(|i| bits >> i & 1 == 1).collect())
}

#[test]
fn it_accepts_just_the_rows_of_the_truth_table() {
    for seed in 0..1000 {
        let (mut random, mut h) = (Rng::with_seed(seed), Boolean::new());
        let vars: Vec<_> = (0..5).map(|_| h.var()).collect();
        let (posted, truths): (Vec<_>, Vec<_>) =
            (0..random.usize(1..7)).map(|_| post(&mut h, &vars, &mut random)).unzip();
        let mark = h.checkpoint();
        for row in assignments(5) {
            let accepted = !posted.contains(&false)
                && vars.iter().zip(&row).all(|(&var, &value)| h.unify(var, value).is_ok());
            assert_eq!(accepted, truths.iter().all(|truth| truth(&row)), "seed {seed}");
            h.backtrack(&mark).unwrap();
        }
    }
}

#[test]
fn one_constraint_binds_every_variable_that_it_determines() {
    for seed in 0..3000 {
        let (mut random, mut h) = (Rng::with_seed(seed), Boolean::new());
        let vars: Vec<_> = (0..3).map(|_| h.var()).collect();
        let (posted, truth) = post(&mut h, &vars, &mut random);
        let (a, b, value) = (random.usize(..3), random.usize(..3), random.bool().then(|| random.bool()));
        let consistent = posted
            && h.unify(vars[a], vars[b]).is_ok()
            && value.is_none_or(|value| h.unify(vars[b], value).is_ok());
        let rows: Vec<_> = assignments(3)
            .filter(|x| truth(x) && x[a] == x[b] && value.is_none_or(|value| x[b] == value))
            .collect();
        assert_eq!(consistent, !rows.is_empty(), "seed {seed}");
        for (i, &var) in vars.iter().enumerate().filter(|_| consistent) {
            assert_eq!(
                h.value(var),
                rows.iter().all(|x| x[i] == rows[0][i]).then(|| rows[0][i]),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_long_clause_forces_its_last_literal_and_no_earlier_one() {
    for seed in 0..40 {
        let (mut random, mut h) = (Rng::with_seed(seed), Boolean::new());
        let mut literals: Vec<(Var<bool>, bool)> = (0..300).map(|_| (h.var(), true)).collect();
        h.clause(literals.clone()).unwrap();
        random.shuffle(&mut literals);
        let [(last, _), (last_but_one, _), others @ ..] = &literals[..] else { unreachable!() };
        for &(x, _) in others {
            if seed % 2 == 0 || random.bool() { h.unify(x, false) } else { h.unify(x, *last) }.unwrap();
        }
        assert_eq!(h.value(*last), None);
        h.unify(*last_but_one, false).unwrap();
        assert_eq!((h.value(*last), h.to_string().as_str()), (Some(true), "true"), "seed {seed}");
    }
}
