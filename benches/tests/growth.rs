//! Holds the `growth` table by counts of instructions, which do not depend on the machine's load.

use std::process::Command;

#[test]
#[ignore = "needs Valgrind"]
fn ten_times_the_work_takes_at_most_fifteen_times_the_instructions() {
    let mut benchmark = Command::new(env!("CARGO_BIN_EXE_chr-bench"));
    let output = benchmark.args(["growth", "--runs", "1", "--scale", "0.2"]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let table = String::from_utf8(output.stdout).unwrap();
    let rows: Vec<&str> = table.lines().filter(|line| line.starts_with('|')).skip(2).collect();
    assert!(rows.len() >= 16, "{table}");
    for row in rows {
        let growth: f64 = row.split('|').nth(3).unwrap().trim().parse().unwrap();
        assert!(growth <= 15.0, "{row}");
    }
}
