//! Search annotations, and what is printed of a search.

use crate::{run, solutions, solve};

const VARIABLE_ORDERS: &str = "input_order first_fail anti_first_fail smallest largest occurrence most_constrained max_regret dom_w_deg impact";

/// The values of `x`, in the order in which they are printed.
fn values(output: &str) -> Vec<i64> {
    output.lines().filter_map(|line| line.strip_prefix("x = ")?.strip_suffix(';')?.parse().ok()).collect()
}

#[test]
fn each_value_order_tries_the_values_as_its_definition_says() {
    let orders = [
        ("indomain", [1, 2, 3, 7, 12]),
        ("indomain_max", [12, 7, 3, 2, 1]),
        ("indomain_median", [3, 2, 7, 1, 12]),
        ("indomain_middle", [7, 3, 2, 1, 12]),
        ("indomain_interval", [1, 2, 3, 7, 12]),
        ("indomain_reverse_split", [12, 7, 3, 2, 1]),
        ("outdomain_min", [12, 7, 3, 2, 1]),
        ("outdomain_max", [1, 2, 3, 7, 12]),
        ("outdomain_median", [12, 1, 7, 2, 3]),
    ];
    for (order, expected) in orders {
        let model = format!(
            "var {{1, 2, 3, 7, 12}}: x :: output_var; solve :: int_search([x], input_order, {order}) satisfy;"
        );
        assert_eq!(values(&solve(&model, &["-a"])), expected, "{order}");
    }
}

#[test]
fn every_order_and_every_restart_gives_each_solution_once_and_no_warning() {
    let mut annotations = Vec::from_iter(
        VARIABLE_ORDERS
            .split(' ')
            .map(|order| format!("int_search(all, {order}, outdomain_random, complete)")),
    );
    for restart in ["constant(1)", "linear(1)", "luby(1)", "geometric(1.5, 1)", "none"] {
        annotations.push(format!("restart_{restart} :: int_search(all, first_fail, indomain_split_random)"));
    }
    annotations.push("warm_start_array([warm_start([x], [2])])".to_owned());
    for annotation in annotations {
        let model = format!(
            "var 1..4: x :: output_var; var 1..4: y; var 1..4: z; var 1..4: w; array [1..4] of var int: all = [y, z, w, x];
            constraint fzn_all_different_int(all); constraint int_lin_eq([1, 1, -1, -1], all, 0); solve :: {annotation} satisfy;"
        );
        for (threads, learning) in
            [("1", "--no-learning"), ("2", "--no-learning"), ("1", "--learning"), ("2", "--learning")]
        {
            let output = run(&model, &["-a", "-p", threads, learning]);
            assert_eq!(String::from_utf8_lossy(&output.stderr), "");
            assert_eq!(values(&solutions(&crate::stdout(output)).concat()), [1, 2, 3, 4], "{annotation}");
        }
    }
}

#[test]
fn a_warm_start_is_tried_first_and_restarts_are_counted() {
    let model = "var 1..9: x :: output_var; var 1..9: y; constraint int_lt(y, x); solve :: warm_start([x, y], [6, 8]) maximize x;";
    let output = solve(model, &["-i", "-s"]);
    assert_eq!(values(&output)[0], 6);
    assert!(
        ["objective=9\n", "objectiveBound=9\n", "propagations="].iter().all(|it| output.contains(it)),
        "{output}"
    );

    let pigeons =
        "var 1..3: a; var 1..3: b; var 1..3: c; var 1..3: d; constraint fzn_all_different_int([a, b, c, d]);";
    let restarts = |annotation| {
        !solve(&format!("{pigeons} solve :: {annotation} satisfy;"), &["-s"]).contains("restarts=0")
    };
    assert!(restarts("restart_linear(1)") && !restarts("restart_none"));
}

#[test]
fn each_annotation_that_is_ignored_is_named_once() {
    let model = "var 1..2: x :: shiny :: is_defined_var; var 1..2: y :: shiny;
        solve :: int_serch([x]) :: int_search([x], widest, indomain_min) :: relax_and_reconstruct([x], 50) satisfy;";
    let names = ["int_serch", "relax_and_reconstruct", "shiny", "widest"];
    let expected = names.map(|name| format!("warning: the annotation `{name}` is ignored\n")).concat();
    assert_eq!(String::from_utf8_lossy(&run(model, &[]).stderr), expected);
}

#[test]
fn it_learns_on_logic_and_on_schedules_unless_told_otherwise() {
    let logic = "var bool: a; var bool: b; constraint bool_clause([a, b], []); solve satisfy;";
    let schedule = "var 0..9: a; var 0..9: b; constraint fzn_disjunctive([a, b], [3, 4]); solve minimize b;";
    let sum = "var 0..9: a; var 0..9: b; constraint int_lin_eq([1, 1], [a, b], 7); solve satisfy;";
    let cases = [
        (logic, "-s", true),
        (logic, "-a", false),
        (logic, "-n2", true),
        (logic, "--no-learning", false),
        (schedule, "-a", true),
        (sum, "-s", false),
        (sum, "-f", true),
        (sum, "--learning", true),
    ];
    for (model, flag, learns) in cases {
        let said = String::from_utf8(run(model, &["-v", flag]).stderr).unwrap();
        assert_eq!(said.contains("with learning"), learns, "{model} {flag}");
    }
    assert!(!run(logic, &["--learning", "--no-learning"]).status.success());
}

#[test]
fn learning_jumps_over_decisions_that_have_no_part_in_a_failure() {
    let names = Vec::from_iter((0..40).map(|number| format!("b{number}")));
    let model = format!(
        "{} constraint bool_not(b37, b38); constraint bool_not(b38, b39); constraint bool_not(b39, b37);
        solve :: bool_search([{}], input_order, indomain_min) satisfy;",
        String::from_iter(names.iter().map(|name| format!("var bool: {name};"))),
        names.join(", ")
    );
    assert_eq!(solve(&model, &[]), "=====UNSATISFIABLE=====\n");
}
