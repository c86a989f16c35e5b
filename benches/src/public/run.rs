//! One solver on one instance, and how two such runs compare.

use std::fmt;
use std::io::Read;
use std::process::{Command, Stdio};

use wait4::Wait4;

use crate::finite::statistic;
use crate::measure::Outcome;

/// Shorter runs mostly measure loading.
const LEAST_SECONDS: f64 = 0.3;

pub struct Run {
    /// It has solved a satisfaction problem, or proved an optimum or that there is no solution.
    pub is_closed: bool,
    has_solution: bool,
    objective: Option<i64>,
    maximises: bool,
    /// Of the processor, for the whole process.
    seconds: f64,
    nodes: f64,
}

impl Run {
    pub fn new(solver: &mut Command, flat: &str) -> Outcome<Self> {
        let mut last_words = flat.trim_end().trim_end_matches(';').split_whitespace().rev();
        let (variable, goal) = (last_words.next(), last_words.next());
        let variable = variable.filter(|_| matches!(goal, Some("minimize" | "maximize")));
        let file = tempfile::Builder::new().suffix(".fzn").tempfile()?;
        std::fs::write(&file, variable.map_or_else(|| flat.to_owned(), |variable| printing(variable, flat)))?;

        let mut process =
            solver.arg("-s").arg(file.path()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let mut output = String::new();
        process.stdout.take().ok_or("no output")?.read_to_string(&mut output)?;
        let usage = process.wait4()?;
        let nodes = statistic(&output, "nodes").ok_or_else(|| format!("{solver:?} gave no result"))?;

        let has_solution = output.contains("----------");
        let is_proved = output.contains("==========") || output.contains("=====UNSATISFIABLE");
        let value =
            |line: &str| line.strip_prefix(variable?)?.strip_prefix(" = ")?.strip_suffix(';')?.parse().ok();
        Ok(Self {
            is_closed: is_proved || (has_solution && variable.is_none()),
            has_solution,
            objective: output.lines().rev().find_map(value),
            maximises: goal == Some("maximize"),
            seconds: (usage.rusage.utime + usage.rusage.stime).as_secs_f64(),
            nodes: nodes.parse()?,
        })
    }

    pub fn is_refuted_by(&self, other: &Self) -> bool {
        let has_better = match self.objective.zip(other.objective) {
            Some((own, other)) if self.maximises => other > own,
            Some((own, other)) => other < own,
            None => other.has_solution && !self.has_solution,
        };
        self.is_closed && has_better
    }

    /// The ratio of the times if both close, and of the times for a node if neither does. Otherwise
    /// it is whichever of those favours the one that closes.
    pub fn cost_beside(&self, peer: &Self) -> Option<f64> {
        if self.seconds.max(peer.seconds) < LEAST_SECONDS || self.nodes == 0.0 || peer.nodes == 0.0 {
            return None;
        }
        let in_all = self.seconds / peer.seconds;
        let for_a_node = in_all * peer.nodes / self.nodes;
        Some(match (self.is_closed, peer.is_closed) {
            (true, true) => in_all,
            (true, false) => in_all.min(for_a_node),
            (false, true) => in_all.max(for_a_node),
            (false, false) => for_a_node,
        })
    }
}

/// The same model, which prints this variable too.
fn printing(variable: &str, flat: &str) -> String {
    let declared = format!(": {variable}");
    let annotate = |line: &str| {
        let (ty, rest) = line.strip_prefix("var ")?.split_once(&declared)?;
        let needs_it = rest.starts_with([' ', ':', ';']) && !rest.contains("output_var");
        needs_it.then(|| format!("var {ty}{declared} :: output_var{rest}"))
    };
    flat.split_inclusive('\n').map(|line| annotate(line).unwrap_or_else(|| line.to_owned())).collect()
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.is_closed, self.objective) {
            (true, Some(objective)) => write!(f, "{objective}, closed in {:.2} s", self.seconds),
            (true, None) => write!(f, "closed in {:.2} s", self.seconds),
            (false, Some(objective)) => write!(f, "{objective}"),
            (false, None) => write!(f, "no solution yet"),
        }
    }
}
