//! Ordinary models that are easy to hang on, or to run out of memory with.

use crate::{solutions, solve};

const UNSATISFIABLE: &str = "=====UNSATISFIABLE=====\n";

/// A run that hangs gives a wrong answer.
fn solve_soon(model: &str, flags: &[&str]) -> String {
    solve(model, &[flags, &["-t", "60000"]].concat())
}

#[test]
fn each_printed_solution_comes_once_whatever_is_labelled_first() {
    let names = Vec::from_iter((0..40).map(|number| format!("h{number}")));
    let declarations: String = names.iter().map(|name| format!("var 0..1: {name};")).collect();
    let (hidden, ones) = (names.join(", "), "-1, ".repeat(40));
    for annotation in [String::new(), format!(":: int_search([{hidden}], input_order, indomain_min)")] {
        let model = format!(
            "var 1..20: x :: output_var; {declarations} constraint int_lin_le([{ones}1], [{hidden}, x], 0); solve {annotation} satisfy;"
        );
        let mut expected = Vec::from_iter((1..=20).map(|x| format!("x = {x};\n")));
        expected.sort();
        for flags in [&["-a"][..], &["-a", "-p", "2"], &["-a", "-f"]] {
            assert_eq!(solutions(&solve_soon(&model, flags)), expected);
        }
        let mut three = solutions(&(solve_soon(&model, &["-n", "3", "-p", "2"]) + "==========\n"));
        three.dedup();
        assert_eq!(three.len(), 3);
    }
}

#[test]
fn division_remainder_and_power_narrow_wide_domains() {
    let first =
        |rest: &str| solve_soon(&format!("var 0..2000000000: x :: output_var; {rest} solve satisfy;"), &[]);
    assert_eq!(
        first("constraint int_mod(x, 10007, 5); constraint int_mod(x, 10009, 77);"),
        "x = 99799816;\n----------\n"
    );
    assert_eq!(first("constraint int_div(2000000000, x, 1);"), "x = 1000000001;\n----------\n");
    assert_eq!(first("constraint int_pow(x, 3, 1000000000000000000);"), "x = 1000000;\n----------\n");
    let power = "var int: a; var int: z; constraint int_le(0, a); constraint int_pow(3, a, z); constraint int_le(z, a); solve satisfy;";
    assert_eq!(solve_soon(power, &[]), UNSATISFIABLE);
}

#[cfg(target_os = "linux")]
#[test]
fn a_long_table_takes_little_memory() {
    let cells = Vec::from_iter((1..=100_000).map(|i| format!("{i}, {}", i * 7 % 100_003))).join(", ");
    let model = format!(
        "var int: x :: output_var; var int: y :: output_var; constraint chr_table([x, y], [{cells}]); solve satisfy;"
    );
    // The shell sets the limit, in KiB.
    let (command, file) = crate::command(model.as_bytes(), &[]);
    let mut limited = std::process::Command::new("sh");
    limited.args(["-c", r#"ulimit -v 2000000; exec "$0" "$1""#]).arg(command.get_program()).arg(file.path());
    assert_eq!(crate::stdout(limited.output().unwrap()), "x = 1;\ny = 7;\n----------\n");
}

#[test]
fn a_cycle_of_inequalities_fails_however_wide_the_domains() {
    let cycles = [
        "constraint int_lt(a, b); constraint int_lt(b, c); constraint int_lt(c, a);",
        "constraint int_lin_eq([1, -1], [a, b], 1); constraint int_le(a, b);",
        "var 1..5: d; constraint int_lin_le([1, 1, -1], [a, d, b], 0); constraint int_le(b, a);",
        "constraint int_max(a, b, c); constraint int_lt(c, a);",
        "var bool: p; constraint int_lt_reif(a, b, p); constraint int_lt_reif(b, a, p); constraint int_ne(a, b); constraint bool_eq(p, true);",
    ];
    for (cycle, ty) in cycles.iter().flat_map(|cycle| [(cycle, "0..1000000000"), (cycle, "int")]) {
        let model = format!("var {ty}: a; var {ty}: b; var {ty}: c; {cycle} solve satisfy;");
        assert_eq!(solve_soon(&model, &[]), UNSATISFIABLE, "{model}");
    }
}

#[test]
fn threads_that_all_meet_a_cycle_all_leave_it() {
    let flags: String = (0..8).map(|flag| format!("var bool: p{flag} :: output_var; ")).collect();
    let model = format!(
        "{flags} var 0..1000000000: a; var 0..1000000000: b; var 0..1000000000: c; var bool: q;
        constraint array_bool_xor([p0, p1, p2, p3, p4, p5, p6, p7, q]);
        constraint int_lt_reif(a, b, q); constraint int_lt_reif(b, c, q); constraint int_lin_le_reif([1, -1], [c, a], 0, q);
        solve satisfy;"
    );
    // Either way round, a cycle follows from the value of `q`.
    assert_eq!(solve_soon(&model, &["-p", "2", "--no-learning"]), UNSATISFIABLE);
}

#[test]
fn a_bound_that_climbs_by_small_steps_takes_larger_ones() {
    for (limit, best) in [
        ("", 2_000_000_000),
        ("constraint int_times(x, x, y); constraint int_le(y, 1000000000000);", 2_000_000),
    ] {
        let model = format!(
            "var 0..1000000000: x; var int: y; var 0..2000000000: z :: output_var; constraint int_lin_eq([2, -1], [x, z], 0); {limit}
            solve :: int_search([x], input_order, indomain_min) maximize z;"
        );
        for threads in ["1", "2"] {
            let output = solve_soon(&model, &["-a", "-p", threads]);
            assert!(
                output.ends_with(&format!("z = {best};\n----------\n==========\n")) && output.len() < 100_000
            );
        }
    }
}

#[test]
fn an_objective_with_no_bound_is_reported() {
    let models = [
        "var int: x :: output_var; solve minimize x;",
        "var int: x :: output_var; var int: y; constraint int_lin_eq([3, -1], [x, y], 0); solve maximize x;",
    ];
    for model in models {
        assert_eq!(solve_soon(model, &[]), "=====UNBOUNDED=====\n");
    }
}

#[test]
fn an_objective_is_unbounded_only_if_the_limit_of_64_bits_holds_it_back() {
    let cases = [
        // Another variable runs off, and gains nothing by it.
        (
            "var 7..3000000009: z :: output_var; var int: y; constraint int_lin_le([1, 1], [y, z], 0); solve maximize z;",
            Some(3_000_000_009),
        ),
        (
            "var int: z :: output_var; var int: y; constraint int_max(y, -5000000000, z); solve minimize z;",
            Some(-5_000_000_000),
        ),
        // The model itself sets a bound near the limit.
        (
            "var int: z :: output_var; constraint int_le(z, 9223372036854775800); solve maximize z;",
            Some(i64::MAX - 7),
        ),
        (
            "var int: z :: output_var; var int: y; constraint int_div(y, 10000000000, z); solve maximize z;",
            None,
        ),
        ("var 3..infinity: z :: output_var; solve maximize z;", None),
    ];
    for (model, optimum) in cases {
        let expected = optimum
            .map_or("=====UNBOUNDED=====\n".to_owned(), |z| format!("z = {z};\n----------\n==========\n"));
        for flags in [&[][..], &["-f"], &["-p", "2"]] {
            assert_eq!(solve_soon(model, flags), expected, "{model} {flags:?}");
        }
    }
}

#[test]
fn restarts_do_not_keep_a_search_from_listing_all_solutions() {
    let names = Vec::from_iter((0..7).map(|number| format!("x{number}")));
    let declarations: String = names.iter().map(|name| format!("var 1..7: {name} :: output_var;")).collect();
    let model = format!(
        "{declarations} constraint fzn_all_different_int([{}]); solve :: restart_constant(1) satisfy;",
        names.join(", ")
    );
    let output = solve_soon(&model, &["-a", "-s"]);
    assert!(output.contains("solutions=5040\n") && output.contains("restarts=0\n"));
}

#[test]
fn a_cycle_through_an_element_or_a_reified_equality_is_found() {
    let wide = "var 0..1000000000: x; var 0..1000000000: y; var 0..1000000000: z; var 1..2: i :: output_var;";
    let cycles = [
        "constraint array_var_int_element(i, [x, y], z); constraint int_lt(x, z);",
        "var bool: b; constraint int_eq_reif(i, 1, b); constraint int_eq_reif(x, y, b); constraint int_lt_reif(x, y, b);",
    ];
    for cycle in cycles {
        let model = format!("{wide} {cycle} solve :: int_search([i], input_order, indomain_min) satisfy;");
        for flag in ["--learning", "--no-learning"] {
            assert_eq!(solve_soon(&model, &[flag]), "i = 2;\n----------\n", "{cycle} {flag}");
        }
    }
}

#[test]
fn the_nodes_of_a_schedule_do_not_depend_on_its_unit_of_time() {
    for unit in [1_i64, 600_000] {
        let names = Vec::from_iter((1..=5).map(|task| format!("s{task}")));
        let declarations: String =
            names.iter().map(|name| format!("var 0..{}: {name};", 15 * unit)).collect();
        let (starts, durations) = (names.join(", "), Vec::from_iter((1..=5).map(|task| task * unit)));
        let model = format!(
            "{declarations} var 0..{}: sum :: output_var; constraint fzn_disjunctive([{starts}], {durations:?});
            constraint int_lin_eq([1, 1, 1, 1, 1, -1], [{starts}, sum], 0); solve minimize sum;",
            75 * unit
        );
        for flag in ["--learning", "--no-learning"] {
            let output = solve_soon(&model, &["-s", flag]);
            // The shortest tasks go first.
            assert!(
                output.starts_with(&format!("sum = {};\n----------\n==========\n", 20 * unit)),
                "{output}"
            );
            let nodes = output.lines().find_map(|line| line.split_once("nodes=")?.1.parse::<u64>().ok());
            assert!(nodes < Some(300), "{output}");
        }
    }
}

#[test]
fn learning_gives_way_where_only_plain_search_sees_that_variables_are_one() {
    let model = "var 0..1000000000: x; var 0..1000000000: y; var 0..1000000000: z; var bool: a; var bool: b;
        constraint int_eq_reif(x, y, a); constraint int_eq_reif(y, z, a); constraint int_ne_reif(x, z, b);
        constraint bool_le(a, b); constraint bool_le(b, a); constraint int_ne_reif(x, y, b);
        solve :: bool_search([a], input_order, indomain_max) satisfy;";
    assert_eq!(solve_soon(model, &[]), "=====UNSATISFIABLE=====\n");
    let chain = model.replace("constraint int_ne_reif(x, y, b);", "constraint bool_eq(a, true);");
    assert_eq!(solve_soon(&chain, &[]), "=====UNSATISFIABLE=====\n");
}

#[test]
fn cores_prove_what_branching_cannot() {
    // Sixty triangles, of each of which one corner can be chosen.
    let names = Vec::from_iter((0..180).map(|number| format!("x{number}")));
    let declarations: String = names.iter().map(|name| format!("var 0..1: {name};")).collect();
    let apart = |(a, b)| format!("constraint int_lin_le([1, 1], [x{a}, x{b}], 1);");
    let sides: String =
        (0..180).map(|corner| (corner, corner / 3 * 3 + (corner + 1) % 3)).map(apart).collect();
    let model = format!(
        "{declarations} var 0..180: n :: output_var; {sides}
        constraint int_lin_eq([{}-1], [{}, n], 0) :: defines_var(n);",
        "1, ".repeat(180),
        names.join(", ")
    );
    let free = format!("{model} solve maximize n;");
    assert_eq!(solve_soon(&free, &["-f"]), "n = 60;\n----------\n==========\n");

    // A search by the annotation still begins with that one's first solution.
    let [first, rest] = [&names[..3], &names[3..]].map(|names| names.join(", "));
    let greedy = format!(
        "{model} solve :: seq_search([int_search([{first}], input_order, indomain_min),
            int_search([{rest}], input_order, indomain_max)]) maximize n;"
    );
    assert_eq!(solve_soon(&greedy, &["-a"]), "n = 59;\n----------\nn = 60;\n----------\n==========\n");
}

#[test]
fn relax_and_reconstruct_starts_from_its_solution() {
    let model = "var 0..9: x :: output_var; var 0..9: y; constraint int_lt(x, y);
        solve :: relax_and_reconstruct([x, y], 50, [5, 6]) maximize x;";
    let output = crate::run(model, &["-a"]);
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let output = crate::stdout(output);
    assert!(output.starts_with("x = 5;") && output.ends_with("x = 8;\n----------\n==========\n"), "{output}");
}
