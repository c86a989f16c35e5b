use chr::ErrorKind;
use chr::prelude::*;
use chr::solvers::Interval;
use fastrand::Rng;
use num_rational::BigRational;

fn ends(h: &Interval, var: Var<f64>) -> [f64; 2] {
    h.value(var).map_or_else(
        || h.lookup().range(var).map(|(_, it)| [it.low(), it.high()]).next().unwrap(),
        |value| [value; 2],
    )
}

fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).unwrap()
}

/// Builds a network around a true solution, which is kept as exact fractions.
#[test]
fn no_true_solution_is_lost() {
    for seed in 0..1000 {
        let (mut random, mut h) = (Rng::with_seed(seed), Interval::new());
        let mut known: Vec<(Var<f64>, BigRational)> = Vec::new();
        for _ in 0..3 {
            let (var, value) = (
                h.var(),
                [0.0, 1.0, -0.1, 1e-300, 1e300, random.f64(), -100.0 * random.f64()][random.usize(..7)],
            );
            let [below, above] = [(); 2].map(|()| [0.0, 0.0, random.f64(), f64::INFINITY][random.usize(..4)]);
            h.within(var, value - below, value + above).unwrap();
            known.push((var, exact(value)));
        }
        for _ in 0..4 {
            let [(x, a), (y, b)] = [(); 2].map(|()| known[random.usize(..known.len())].clone());
            let z = h.var();
            let (result, value) = match random.u8(..6) {
                0 => (h.add(x, y, z), a + b),
                1 => (h.subtract(x, y, z), a - b),
                2 => (h.multiply(x, y, z), a * b),
                3 if b != exact(0.0) => (h.divide(x, y, z), a / b),
                4 if a <= b => (h.less_or_equal(x, y).and(h.equals(z, x)), a),
                _ => (h.square(x, z), &a * &a),
            };
            result.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            if let Some(near) =
                num_traits::ToPrimitive::to_f64(&value).filter(|near| near.is_finite() && random.bool())
            {
                h.within(z, near.next_down(), near.next_up())
                    .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            }
            known.push((z, value));
        }
        for (var, value) in known {
            let [low, high] = ends(&h, var);
            assert!(
                (low.is_infinite() || exact(low) <= value) && (high.is_infinite() || value <= exact(high)),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn it_narrows_in_every_direction_and_binds_what_is_exact() {
    let mut h = Interval::new();
    let [x, y, z, w] = [(); 4].map(|()| h.var());
    h.within(x, 1.0, 4.0).and(h.within(z, 6.0, 8.0)).and(h.multiply(x, y, z)).and(h.add(y, 1.0, w)).unwrap();
    assert_eq!([ends(&h, y), ends(&h, w)], [[1.5, 8.0], [2.5, 9.0]]);
    h.less_or_equal(w, 2.5).unwrap();
    assert_eq!([x, y, z].map(|var| h.value(var)), [Some(4.0), Some(1.5), Some(6.0)]);
    assert_eq!(h.to_string(), "true");
}

#[test]
fn nonsense_is_an_error_and_contradiction_is_failure() {
    let mut h = Interval::new();
    let [x, y] = [h.var(), h.var()];
    h.add(x, 1.0, y).unwrap();
    for result in
        [h.within(x, f64::NAN, 1.0), h.square(x, f64::NAN), h.unify(x, f64::NAN), h.unify(y, f64::INFINITY)]
    {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Invalid);
    }
    for result in [h.within(x, 2.0, 1.0), h.square(x, -1.0), h.divide(x, 0.0, y), h.add(1.0, 1.0, 3.0)] {
        assert!(result.unwrap_err().is_failure());
    }
}
