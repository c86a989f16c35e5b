//! The flags, the output, and files that are odd or wrong.

use crate::{command, run, solutions, solve};

const MODEL: &str = r#"% A comment; with a semicolon
predicate unused(array [int, int] of int: rows, % One; or more
  int: count);
array [1..2] of int: factors = [1, -1];
set of int: odd = {1, 3};
var 1..3: x :: output_var :: mzn_path("a;\"b\\");
var 0x1..3: y;
var 2..9: true_alias :: output_var = y;
var bool: flag :: output_var = true;
array [1..4] of var int: grid :: output_array([0..1, 1..2]) = [x, y, 7, x];
array [1..0] of var int: none :: output_array([1..0]) = [];
constraint int_lin_le(factors, [x, grid[2]], -1);
constraint set_in(x, odd);
solve :: seq_search([seq_search([]), int_search([y], input_order, indomain_max, complete)]) :: restart_geometric(1.5, 10) satisfy;
"#;

#[test]
fn a_model_prints_as_minizinc_expects() {
    let solution = |y| {
        format!(
            "x = 1;\ntrue_alias = {y};\nflag = true;\ngrid = array2d(0..1, 1..2, [1, {y}, 7, 1]);\nnone = array1d(1..0, []);\n----------\n"
        )
    };
    assert_eq!(solve(MODEL, &[]), solution(3));
    let all = solution(3) + &solution(2) + "==========\n";
    assert_eq!(solve(MODEL, &["-a"]), all);
    assert_eq!(solve(&format!("\u{feff}{}", MODEL.replace('\n', "\r\n")), &["-n", "5"]), all);
    assert_eq!(solve(&MODEL.replace('\n', "\r"), &["-a", "-v"]), all);
    assert_eq!(solve(MODEL, &["-i"]), solution(3));
    for flags in [&["-a", "-f", "-r", "-7"][..], &["-a", "-p", "2"], &["-a", "-f", "-p", "2"]] {
        assert_eq!(solutions(&solve(MODEL, flags)), solutions(&all));
    }
    let statistics = solve(MODEL, &["-a", "-s"]);
    assert!(
        ["solveTime=", "nodes=3\n", "failures=0\n"]
            .iter()
            .all(|it| statistics.contains(&format!("%%%mzn-stat: {it}"))),
        "{statistics}"
    );
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused_with_a_line() {
    for length in (0..MODEL.trim_end().len()).step_by(3) {
        let output = run(&MODEL[..length], &[]);
        let line = MODEL[..length].trim_end().lines().count().max(1);
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &[][..]));
        assert!(
            String::from_utf8_lossy(&output.stderr).contains(&format!("line {line}:")),
            "{length}: {output:?}"
        );
    }
}

#[test]
fn what_is_wrong_is_named() {
    let nested = format!("solve :: {} satisfy;", "[".repeat(100_000));
    let cases = [
        ("var 0.0..1.0: ratio;", "`ratio` is a float variable"),
        ("var set of 1..3: chosen;", "`chosen` is a set variable"),
        ("constraint teleport(x);", "`teleport`: this solver has no such constraint"),
        ("constraint int_le(x, y);", "`y` is not declared"),
        ("constraint int_lin_eq([1], [x, x], 0);", "do not pair up"),
        ("constraint int_eq(x, 99999999999999999999);", "fits in 64 bits"),
        ("array [1..2] of int: short = [1];", "declared length"),
        ("array [1..1] of var int: a :: output_array([1..2000000000]) = [x];", "is to be printed as"),
        ("var int: y; constraint int_lin_le([9223372036854775807, 2], [x, y], 0);", "an `i64` holds\n"),
        ("var bool: x;", "declared twice"),
        ("solve satisfy;", "more after the `solve` item"),
        (&nested, "less nesting"),
    ];
    for (item, message) in cases {
        let output = run(format!("var 1..0: x;\n{item} solve satisfy;"), &[]);
        let error = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && error.contains("line 2: ") && error.contains(message), "{error}");
    }
}

#[test]
fn optimising_prints_the_best_or_each_better_solution() {
    let model = "var 1..3: x :: output_var; solve :: int_search([x], input_order, indomain_min, complete) maximize x;";
    assert_eq!(solve(model, &[]), "x = 3;\n----------\n==========\n");
    assert_eq!(
        solve(model, &["-a"]),
        "x = 1;\n----------\nx = 2;\n----------\nx = 3;\n----------\n==========\n"
    );
}

#[test]
fn variables_that_are_unbounded_or_not_printed_are_searched_too() {
    let squares = "var int: x :: output_var; var int: y; constraint int_times(x, x, y); constraint int_eq(y, 1000000000000); solve satisfy;";
    assert_eq!(solutions(&solve(squares, &["-a"])), ["x = -1000000;\n", "x = 1000000;\n"]);
    assert_eq!(
        solve("var int: x :: output_var; constraint int_le(5000000000, x); solve minimize x;", &[]),
        "x = 5000000000;\n----------\n==========\n"
    );
    assert_eq!(
        solutions(&solve("var bool: a :: output_var; var 1..5: hidden; solve satisfy;", &["-a"])).len(),
        2
    );
}

/// It finds a schedule at once, and cannot prove that 29 holes are too few for 30 pigeons.
fn pigeons() -> String {
    let names: Vec<_> = (0..30).map(|pigeon| format!("p{pigeon}")).collect();
    let variables: String = names.iter().map(|name| format!("var 1..30: {name}; ")).collect();
    let names = names.join(", ");
    format!(
        "{variables} var 1..30: holes :: output_var; constraint fzn_all_different_int([{names}]); constraint array_int_maximum(holes, [{names}]); solve minimize holes;"
    )
}

#[test]
fn the_time_limit_keeps_the_best_solution() {
    for threads in ["1", "2"] {
        let output = solve(&pigeons(), &["-t", "1500", "-p", threads]);
        assert!(output == "holes = 30;\n----------\n" || output == "=====UNKNOWN=====\n", "{output}");
    }
}

#[test]
fn the_time_limit_ends_a_propagation_that_would_take_years() {
    let cycle = "var int: x; var int: y; constraint int_lin_le([2, -3], [x, y], -1); constraint int_lin_le([-2, 3], [x, y], 0); solve satisfy;";
    assert_eq!(solve(cycle, &["-t", "50"]), "=====UNKNOWN=====\n");
}

#[test]
fn utf_16_reads_the_same() {
    for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        let file: Vec<u8> = format!("\u{feff}{MODEL}").encode_utf16().flat_map(bytes).collect();
        assert_eq!(crate::stdout(run(file, &["-a"])), solve(MODEL, &["-a"]));
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_the_search_cleanly() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let (mut solver, _file) = command(pigeons().as_bytes(), &["-a", "-s"]);
    let mut child = solver.stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "holes = 30;");
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    let rest: Vec<_> = lines.collect();
    assert!(
        child.wait().unwrap().success()
            && rest.last().unwrap() == "%%%mzn-stat-end"
            && !rest.concat().contains("====="),
        "{rest:?}"
    );
}

#[test]
fn half_open_ranges_empty_arrays_and_unshifted_elements_are_read() {
    let model = "var 1..5: x :: output_var :: add_to_output;
        array [1..0] of var set of int: none = [];
        constraint set_in(x, 2..infinity);
        constraint set_in(x, -infinity..4);
        constraint array_var_int_element_nonshifted(x, [7, 7, 8, 7, 7], 7);
        solve satisfy;";
    let output = crate::run(model, &["-a"]);
    assert!(output.stderr.is_empty());
    assert_eq!(solutions(&crate::stdout(output)), ["x = 2;\n", "x = 4;\n"]);
}

const JSON: &str = r#"{
  "variables": {
    "x": { "type": "int", "domain": [[1, 1], [3, 4]] },
    "b": { "type": "bool", "introduced": true },
    "alias": { "type": "int", "rhs": "x" }
  },
  "arrays": { "flags": { "a": [false, "b"] } },
  "constraints": [{ "id": "set_in_reif", "args": ["x", { "set": [[3, 3]] }, "b"], "defines": "b" }],
  "output": ["alias", "flags"],
  "solve": {
    "method": "satisfy",
    "ann": [{ "id": "int_search", "args": [["x"], "input_order", "indomain_max", "complete"] }]
  },
  "version": "1.0"
}"#;

#[test]
fn json_is_read_as_the_text_form_is() {
    let solution = |x, b| format!("alias = {x};\nflags = array1d(1..2, [false, {b}]);\n----------\n");
    assert_eq!(
        solve(JSON, &["-a"]),
        solution(4, false) + &solution(3, true) + &solution(1, false) + "==========\n"
    );

    let mistakes = [
        (JSON.replace("set_in_reif", "set_on"), "constraint 1: `set_on`"),
        (JSON.replace(r#""bool""#, r#""float""#), "`b` is a float variable"),
        (JSON.replace("[3, 4]", "[3]"), "`x`: `domain` must be a list of ranges"),
        (JSON[..JSON.len() - 1].to_owned(), "malformed JSON"),
    ];
    for (model, cause) in mistakes {
        let said = String::from_utf8(crate::run(model, &[]).stderr).unwrap();
        assert!(said.contains(cause), "{said}");
    }
}
