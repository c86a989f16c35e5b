use chr::prelude::*;
use chr::solvers::linear::{Linear, Rational, Sum};
use fastrand::Rng;

fn sum(vars: &[Var<Rational>], factors: &[i64]) -> Sum {
    vars.iter().zip(factors).map(|(&var, &factor)| Sum::from(var) * factor).sum()
}

fn determinant(rows: &[Vec<i64>]) -> i64 {
    let minor = |column: usize| {
        rows[1..].iter().map(|row| [&row[..column], &row[column + 1..]].concat()).collect::<Vec<_>>()
    };
    if rows.is_empty() {
        1
    } else {
        (0..rows.len()).map(|i| [1, -1][i % 2] * rows[0][i] * determinant(&minor(i))).sum()
    }
}

#[test]
fn a_regular_system_is_solved_and_its_answer_fits() {
    for seed in 0..300 {
        let (mut random, mut h) = (Rng::with_seed(seed), Linear::new());
        let vars: Vec<_> = (0..4).map(|_| h.var()).collect();
        let rows: Vec<Vec<i64>> = (0..4).map(|_| (0..4).map(|_| random.i64(-2..3)).collect()).collect();
        let totals: Vec<i64> = (0..4).map(|_| random.i64(-9..10)).collect();
        let posted =
            rows.iter().zip(&totals).all(|(row, &total)| h.equation(sum(&vars, row), total.into()).is_ok());
        let answer: Option<Vec<Rational>> = vars.iter().map(|&var| h.value(var).filter(|_| posted)).collect();
        assert_eq!(answer.is_some(), determinant(&rows) != 0, "seed {seed}");
        for (answer, (row, total)) in
            answer.iter().flat_map(|answer| rows.iter().zip(&totals).map(move |row| (answer, row)))
        {
            let terms = answer.iter().zip(row).map(|(value, &factor)| value * &factor.into());
            assert_eq!(terms.fold(Rational::default(), |a, b| a + b), (*total).into(), "seed {seed}");
        }
    }
}

/// With factors of -1 to 1 on two variables, each vertex is a multiple of 1/2, and each edge and
/// region has a point that is a multiple of 1/12. So a grid decides what the constraints allow.
#[test]
fn inequalities_agree_with_a_fine_grid() {
    for seed in 0..400 {
        let (mut random, mut h) = (Rng::with_seed(seed), Linear::new());
        let vars = [h.var(), h.var()];
        let mut points: Vec<[i64; 2]> = (-60..=60).flat_map(|x| (-60..=60).map(move |y| [x, y])).collect();
        for _ in 0..6 {
            let (factors, total) = ([random.i64(-1..2), random.i64(-1..2)], random.i64(-2..3));
            let gap = |[x, y]: [i64; 2]| factors[0] * x + factors[1] * y - 12 * total;
            let (result, holds): (_, &dyn Fn([i64; 2]) -> bool) = match random.u8(..12) {
                0 => (h.equation(sum(&vars, &factors), total.into()), &|point| gap(point) == 0),
                1 => (h.unify(vars[0], vars[1]), &|[x, y]| x == y),
                2 => (h.unify(vars[1], Rational::from(total)), &|[_, y]| y == 12 * total),
                3..6 => (h.less_than(sum(&vars, &factors), total.into()), &|point| gap(point) < 0),
                _ => (h.at_most(sum(&vars, &factors), total.into()), &|point| gap(point) <= 0),
            };
            assert_eq!(result.is_ok(), points.iter().any(|&point| holds(point)), "seed {seed}");
            points.retain(|&point| result.is_err() || holds(point));
            for i in 0..2 {
                let only = points
                    .iter()
                    .all(|point| point[i] == points[0][i])
                    .then(|| Rational::from(points[0][i]) / 12.into());
                assert_eq!(h.value(vars[i]), only, "seed {seed}");
            }
        }
    }
}

#[test]
fn numbers_parse_and_open_constraints_print() {
    assert_eq!("-0.25".parse::<Rational>(), "-1/4".parse());
    for wrong in ["", ".", "1/0", "1.-5", "one"] {
        assert!(wrong.parse::<Rational>().is_err(), "{wrong}");
    }
    let mut h = Linear::new();
    let (x, y) = (h.named_var("X"), h.named_var("Y"));
    h.at_most(Sum::from(x) * 2 + 1, y.into()).unwrap();
    assert_eq!(h.to_string(), "at_most(2 * X + 1, Y)");
}
