//! Models through the real MiniZinc, whose solutions must be Gecode's.

use std::process::Command;

use fastrand::Rng;

use crate::{solutions, stdout};

const DECLARATIONS: &str = r#"include "globals.mzn";
array[1..4] of var -1..3: x; array[1..2] of var bool: b; var set of 1..2: s;"#;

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
        _ => format!("diffn_nonstrict([x[1], x[2]], [x[3], x[4]], [2, {k}], [3, 2])"),
    }
}

#[test]
#[ignore = "needs MiniZinc and Gecode"]
fn random_models_have_the_solutions_that_gecode_finds() {
    let folder = tempfile::tempdir().unwrap();
    stdout(Command::new(env!("CARGO_BIN_EXE_fzn-chr")).arg("--install").arg(folder.path()).output().unwrap());
    let (file, mut satisfiable) = (folder.path().join("model.mzn"), 0);
    for seed in 0..96 {
        let mut random = Rng::with_seed(seed);
        let [first, second] =
            [seed as usize % 24, random.usize(..6)].map(|kind| constraint(kind, &mut random));
        let model = format!("{DECLARATIONS}\nconstraint {first};\nconstraint {second};\nsolve satisfy;\n");
        std::fs::write(&file, &model).unwrap();
        // Debian's library for Gecode is older than its MiniZinc, so Gecode gets the standard one.
        let [ours, theirs] = [&["--solver", "chr"][..], &["--solver", "gecode", "-G", "std"]].map(|solver| {
            let mut minizinc = Command::new("minizinc");
            solutions(&stdout(
                minizinc
                    .env("MZN_SOLVER_PATH", folder.path())
                    .args(solver)
                    .arg("-a")
                    .arg(&file)
                    .output()
                    .unwrap(),
            ))
        });
        assert!(ours == theirs, "{} solutions against {} for\n{model}", ours.len(), theirs.len());
        satisfiable += usize::from(!ours.is_empty());
    }
    assert!(satisfiable > 60, "{satisfiable}");
}
