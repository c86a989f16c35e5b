//! Models through Debian's MiniZinc and the current one, whose solutions must be Gecode's.

use std::process::{Command, Output};

use fastrand::Rng;
use tempfile::TempDir;

use crate::{solutions, solve, stdout};

const DECLARATIONS: &str = r#"include "globals.mzn";
array[1..4] of var -1..3: x; array[1..2] of var bool: b; var set of 1..2: s; array[1..0] of var 0..1: none;"#;
const KINDS: usize = 39;

fn constraint(kind: usize, random: &mut Rng) -> String {
    let [p, q, r, t] = [(); 4].map(|()| format!("x[{}]", random.usize(1..5)));
    let (k, rows) = (random.i64(0..3), Vec::from_iter((0..24).map(|_| random.i64(-1..4))));
    match kind {
        0 => format!("2 * {p} - {q} <= {r} + {k}"),
        1 => format!("b[1] <-> ({p} * {q} = {k} \\/ {r} < {t})"),
        2 => format!("{q} != 0 /\\ {p} div {q} + {r} mod {q} != {k}"),
        3 => format!("abs({p}) + max(x) > min({q}, {r}) + {k} xor b[2]"),
        4 => format!("x[{p}] = [3, 0, 1][{q}] \\/ b[{r}]"),
        5 => format!("{p} in s /\\ card(s) <= {q}"),
        6 => format!(
            "all_different([x[1], x[2], x[4] + {k}]) :: {}",
            ["domain", "bounds", "value_propagation"][k as usize]
        ),
        7 => format!("table([{p}, {q}, {r}], array2d(1..8, 1..3, {rows:?}))"),
        8 => "table(b, [| true, false | false, false |])".to_owned(),
        9 => format!("regular(x, 2, 2, [| 1, 2 | {k}, 0 |], 1, {{1, 2}})"),
        10 => format!("circuit(array1d({}..{}, [x[1], x[2], x[3]]))", k - 1, k + 1),
        11 => format!("inverse(array1d({k}..{}, [x[1], x[2]]), array1d(0..1, [x[3], x[4]]))", k + 1),
        12 => format!("count(x, {k}, {p}) \\/ b[1]"),
        13 => format!("count([x[1], x[2], x[3]], {k}, x[4])"),
        14 => format!("global_cardinality([x[1], x[2], x[3]], [{k}, 3], [x[4], 1])"),
        15 => format!("global_cardinality(x, [{k}, 3], [1, 0], [2, 1])"),
        16 => format!("lex_less([{p}, {q}], [{r}, {t}]) /\\ lex_lesseq(b, [b[2], true])"),
        17 => format!("lex_less([{p}, {q}], [{r}, {t}, {p}]) /\\ lex_lesseq([{r}, {p}], [{q}])"),
        18 => format!("disjunctive([x[1], x[2], x[3]], [2, {k}, abs(x[4])])"),
        19 => format!("disjunctive_strict([x[1], x[2], x[3]], [2, {k}, abs(x[4])])"),
        20 => "disjunctive([if b[i] then x[i] else <> endif | i in 1..2] ++ [x[3]], [2, 2, 1])".to_owned(),
        21 => format!("cumulative([x[1], x[2], x[3]], [2, 3, abs(x[4])], [1, 2, {k}], 3)"),
        22 => format!("diffn([x[1], x[2]], [x[3], x[4]], [2, {k}], [3, 2])"),
        23 => format!("disjunctive([{p}, <>, {q}], [2, {k}, 1])"),
        24 => format!(
            "let {{ array[1..2] of var opt 0..1: t; constraint absent(t[1]) /\\ absent(t[2]) }} in disjunctive(t, [{k}, abs({p})])"
        ),
        25 => format!("disjunctive(array1d(0..2, [{p}, {q}, {r}]), array1d(0..2, [1, {k}, 0]))"),
        26 => format!("disjunctive_strict(array1d(-1..1, [{p}, {q}, {r}]), array1d(-1..1, [1, {k}, 0]))"),
        27 => format!(
            "cumulative(array1d(3..5, [{p}, {q}, {r}]), array1d(3..5, [2, {k}, 1]), array1d(3..5, [1, 2, 1]), {t})"
        ),
        28 => format!(
            "diffn(array1d(0..1, [{p}, {q}]), array1d(0..1, [{r}, {t}]), array1d(0..1, [1, {k}]), array1d(0..1, [2, 1]))"
        ),
        29 => format!(
            "all_different(array1d(0..2, [{p}, {q}, {r}])) /\\ all_different(none) /\\ all_different([{t}, <>])"
        ),
        30 if k == 0 => format!("circuit([{p}, {q}, {r}])"),
        30 => format!("b[1] \\/ inverse([{p}, {q}], [{q}, {t}])"),
        31 => format!("inverse([{p}, {q}], [{q}, {r}]) /\\ inverse(none, none)"),
        32 => format!("count(none, {k}, {p}) /\\ count(array1d(0..2, [{q}, {q}, {r}]), {t}, x[1])"),
        33 => format!(
            "global_cardinality(array1d(0..2, [{p}, {q}, {p}]), array1d(2..3, [{k}, 3]), array1d(2..3, [{r}, {t}]))"
        ),
        34 => format!(
            "lex_lesseq(none, [{p}]) /\\ lex_less(array1d(0..1, [{p}, {q}]), array1d(5..6, [{q}, {r}]))"
        ),
        35 => format!("regular(array1d(0..2, [{p}, {q}, {p}]), 2, 2, [| 1, 2 | 2, 1 |], 1, {{2}})"),
        36 => format!("table(array1d(0..2, [{p}, {q}, {p}]), array2d(0..7, 0..2, {rows:?}))"),
        37 => format!("{p} in {{-1, 3}} \\/ {q} = {k}"),
        _ => format!("diffn_nonstrict([x[1], x[2]], [x[3], x[4]], [2, {k}], [3, 2])"),
    }
}

fn random_models() -> Vec<String> {
    let model = |seed: usize| {
        let mut random = Rng::with_seed(seed as u64);
        let [first, second] = [seed % KINDS, random.usize(..6)].map(|kind| constraint(kind, &mut random));
        format!("{DECLARATIONS}\nconstraint {first};\nconstraint {second};\nsolve satisfy;\n")
    };
    (0..3 * KINDS).map(model).collect()
}

/// Debian's MiniZinc, with our solver installed in a folder of its own.
struct MiniZinc(TempDir);

impl MiniZinc {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        stdout(
            Command::new(env!("CARGO_BIN_EXE_fzn-chr")).arg("--install").arg(folder.path()).output().unwrap(),
        );
        Self(folder)
    }

    fn run(&self, model: &str, flags: &[&str]) -> Output {
        let file = self.0.path().join("model.mzn");
        std::fs::write(&file, model).unwrap();
        Command::new("minizinc")
            .env("MZN_SOLVER_PATH", self.0.path())
            .args(flags)
            .arg("-a")
            .arg(file)
            .output()
            .unwrap()
    }

    fn ours(&self, model: &str) -> Vec<String> {
        let output = self.run(model, &["--solver", "chr"]);
        let warnings = String::from_utf8_lossy(&output.stderr);
        assert!(!warnings.contains("chr-library") && !warnings.contains("is ignored"), "{warnings}");
        solutions(&stdout(output))
    }

    /// Gecode's, with the standard decompositions.
    fn expected(&self, model: &str) -> Vec<String> {
        solutions(&stdout(self.run(model, &["--solver", "gecode", "-G", "std"])))
    }

    /// The FlatZinc, as text and as JSON, that the current release makes of each model, with no warning about our library.
    fn flatten_with_current(&self, models: &[String]) -> Vec<[String; 2]> {
        let files =
            Vec::from_iter((0..models.len()).map(|number| self.0.path().join(format!("{number}.mzn"))));
        files.iter().zip(models).for_each(|(file, model)| std::fs::write(file, model).unwrap());
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/flatten.js");
        stdout(Command::new("node").arg(script).args(&files).output().unwrap());
        let read = |file: &std::path::PathBuf| {
            ["fzn", "json"].map(|form| std::fs::read_to_string(file.with_extension(form)).unwrap())
        };
        files.iter().map(read).collect()
    }
}

#[test]
#[ignore = "needs MiniZinc, Gecode and npm's minizinc"]
fn random_models_have_the_solutions_of_the_standard_decompositions() {
    let (minizinc, models) = (MiniZinc::new(), random_models());
    let mut satisfiable = 0;
    // The current release runs as WebAssembly, which is slow, so it gets one model of each kind.
    let mut by_current = minizinc.flatten_with_current(&models[..KINDS]).into_iter();
    for model in &models {
        let (ours, expected) = (minizinc.ours(model), minizinc.expected(model));
        assert!(ours == expected, "{} solutions against {} for\n{model}", ours.len(), expected.len());
        for flattened in by_current.next().into_iter().flatten() {
            let count = solutions(&solve(&flattened, &["-a"])).len();
            assert_eq!(count, expected.len(), "the current MiniZinc, for\n{model}");
        }
        satisfiable += usize::from(!ours.is_empty());
    }
    assert!(satisfiable > 2 * KINDS, "{satisfiable}");
}

#[test]
#[ignore = "needs MiniZinc and npm's minizinc"]
fn an_absent_task_and_a_sparse_set_flatten_well() {
    let cases = [
        (
            r#"include "disjunctive_opt.mzn"; var 0..3: x; constraint disjunctive([x, <>], [2, 0]);"#,
            &[0, 1, 2, 3][..],
        ),
        ("var 0..100000000: x; constraint x in {5, 20000000} \\/ x = 7;", &[20_000_000, 5, 7]),
    ];
    let minizinc = MiniZinc::new();
    for (model, values) in cases {
        let model = format!("{model} solve satisfy;");
        let expected = Vec::from_iter(values.iter().map(|x| format!("x = {x};\n")));
        assert_eq!(minizinc.ours(&model), expected);
        assert_eq!(solutions(&solve(&minizinc.flatten_with_current(&[model])[0][0], &["-a"])), expected);
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn a_reified_clause_is_not_dropped() {
    let model =
        "var bool: p; var bool: q; constraint not (not (p != true) -> ((q -> p) != false)); solve satisfy;";
    assert_eq!(MiniZinc::new().ours(model), [""; 0]);
}
