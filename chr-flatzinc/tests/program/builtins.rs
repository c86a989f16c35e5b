//! Each built-in against what MiniZinc's `flatzinc_builtins.mzn` says of it.

use crate::{solutions, solve};

/// `x`, `y` and `z` are integers, and `a`, `b` and `r` are Booleans.
struct Values {
    x: i64,
    y: i64,
    z: i64,
    a: bool,
    b: bool,
    r: bool,
}

fn check(constraint: &str, definition: impl Fn(&Values) -> bool) {
    let declare =
        |ty: &str, names: [&str; 3]| names.map(|name| format!("var {ty}: {name} :: output_var;\n")).concat();
    let model = format!(
        "{}{}constraint {constraint};\nsolve satisfy;\n",
        declare("-3..4", ["x", "y", "z"]),
        declare("bool", ["a", "b", "r"])
    );
    let all = (0..1 << 12).map(|n: i64| Values {
        x: (n & 7) - 3,
        y: (n >> 3 & 7) - 3,
        z: (n >> 6 & 7) - 3,
        a: n >> 9 & 1 == 1,
        b: n >> 10 & 1 == 1,
        r: n >> 11 == 1,
    });
    let text =
        |Values { x, y, z, a, b, r }| format!("x = {x};\ny = {y};\nz = {z};\na = {a};\nb = {b};\nr = {r};\n");
    let mut expected: Vec<_> = all.filter(definition).map(text).collect();
    expected.sort();
    for learning in ["--no-learning", "--learning"] {
        assert!(solutions(&solve(&model, &["-a", learning])) == expected, "{constraint} {learning}");
    }
}

fn check_reified(name: &str, arguments: &str, definition: impl Fn(&Values) -> bool) {
    check(&format!("{name}({arguments})"), &definition);
    check(&format!("{name}_reif({arguments}, r)"), |v| v.r == definition(v));
}

#[test]
fn comparisons() {
    check_reified("int_eq", "x, y", |v| v.x == v.y);
    check_reified("int_ne", "x, 2", |v| v.x != 2);
    check_reified("int_le", "1, y", |v| 1 <= v.y);
    check_reified("int_lt", "x, y", |v| v.x < v.y);
    check_reified("int_lt", "x, x", |_| false);
    check_reified("int_lin_eq", "[2, -1, 3], [x, y, 1], 2", |v| 2 * v.x - v.y + 3 == 2);
    check_reified("int_lin_ne", "[1, 1, -2], [x, y, z], -1", |v| v.x + v.y - 2 * v.z != -1);
    check_reified("int_lin_le", "[3, -2], [x, x], 1", |v| v.x <= 1);
    check_reified("set_in", "x, {-2, 0, 3}", |v| [-2, 0, 3].contains(&v.x));
    check("int_lin_eq([1, 2, -1], [x, y, z], 0) :: domain", |v| v.x + 2 * v.y == v.z);
}

#[test]
fn arithmetic() {
    check("int_abs(x, z)", |v| v.x.abs() == v.z);
    check("int_plus(x, y, z)", |v| v.x + v.y == v.z);
    check("int_times(x, y, z)", |v| v.x * v.y == v.z);
    check("int_div(x, y, z)", |v| v.y != 0 && v.x / v.y == v.z);
    check("int_mod(x, y, z)", |v| v.y != 0 && v.x % v.y == v.z);
    check("int_pow(x, y, z)", |v| {
        Some(v.z)
            == if v.y >= 0 { Some(v.x.pow(v.y as u32)) } else { 1_i64.checked_div(v.x.pow(-v.y as u32)) }
    });
    check("int_min(x, y, z)", |v| v.x.min(v.y) == v.z);
    check("int_max(x, y, z)", |v| v.x.max(v.y) == v.z);
    check("array_int_minimum(z, [x, 1, y])", |v| v.x.min(v.y).min(1) == v.z);
    check("array_int_maximum(z, [x, 1, y])", |v| v.x.max(v.y).max(1) == v.z);
}

#[test]
fn arrays_count_from_one() {
    check("array_int_element(x, [4, -1, 4], z)", |v| [(1, 4), (2, -1), (3, 4)].contains(&(v.x, v.z)));
    check("array_var_int_element(x, [y, 0, x], z)", |v| [(1, v.y), (2, 0), (3, 3)].contains(&(v.x, v.z)));
    check("array_bool_element(x, [true, false], r)", |v| [(1, true), (2, false)].contains(&(v.x, v.r)));
    check("array_var_bool_element(x, [a, b], r)", |v| [(1, v.a), (2, v.b)].contains(&(v.x, v.r)));
}

#[test]
fn booleans() {
    check_reified("bool_eq", "a, b", |v| v.a == v.b);
    check_reified("bool_le", "a, b", |v| v.a <= v.b);
    check_reified("bool_lt", "a, b", |v| !v.a & v.b);
    check_reified("bool_clause", "[a], [b]", |v| v.a || !v.b);
    check("bool_clause([], [])", |_| false);
    check("bool2int(a, x)", |v| v.x == v.a.into());
    check("bool_not(a, b)", |v| v.a != v.b);
    check("bool_xor(a, b)", |v| v.a != v.b);
    check("bool_xor(a, b, r)", |v| v.r == (v.a ^ v.b));
    check("bool_and(a, b, r)", |v| v.r == (v.a && v.b));
    check("bool_or(a, b, r)", |v| v.r == (v.a || v.b));
    check("array_bool_and([a, true, b], r)", |v| v.r == (v.a && v.b));
    check("array_bool_and([], r)", |v| v.r);
    check("array_bool_or([a, false, b], r)", |v| v.r == (v.a || v.b));
    check("array_bool_or([a, b], true)", |v| v.a || v.b);
    check("array_bool_xor([a, b, r])", |v| v.a ^ v.b ^ v.r);
    check("bool_lin_eq([2, 1], [a, b], x)", |v| v.x == 2 * i64::from(v.a) + i64::from(v.b));
    check("bool_lin_le([2, -1], [a, b], 1)", |v| 2 * i64::from(v.a) - i64::from(v.b) <= 1);
}
