//! What a check has found, in words.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::fmt;

use chr_runtime::trace::{Event, Trace};

use super::variants::Line;

/// The rules that are named when a call does not end have each fired at least this share of the times.
const BUSY: u64 = 20;

/// The kinds of [`Finding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FindingKind {
    /// Two orders have different answers.
    TwoAnswers,
    /// A rule still applies to a final store.
    MissedMatch,
    /// A call has passed its budget.
    NoEnd,
    /// Every run has ended in an error that is no failure, so nothing was checked.
    NoAnswer,
}

/// One run of a finding.
pub struct Account {
    pub calls: Vec<String>,
    pub answer: String,
    pub is_shuffled: bool,
    pub trace: Option<Trace>,
}

/// What is wrong, with the fewest calls that were found to show it. It prints as a report.
pub struct Finding {
    kind: FindingKind,
    runs: Vec<Account>,
}

impl Finding {
    pub(super) fn new(kind: FindingKind, runs: Vec<Account>) -> Self {
        Self { kind, runs }
    }

    /// What kind of finding it is.
    pub fn kind(&self) -> FindingKind {
        self.kind
    }

    /// The calls of the first run, as what they have posted.
    pub fn calls(&self) -> &[String] {
        self.runs.first().map_or(&[], |run| &run.calls)
    }

    /// The traces of the two runs that differ, or else of the one that went wrong.
    fn traces(&self) -> impl Iterator<Item = &Trace> {
        self.runs.iter().filter_map(|run| run.trace.as_ref())
    }

    /// Writes each trace as a page to step through: `run-1.html` and `run-2.html` in this folder,
    /// which is made if need be. Returns their paths.
    #[cfg(feature = "visual")]
    pub fn write_pages(
        &self,
        folder: impl AsRef<std::path::Path>,
    ) -> std::io::Result<Vec<std::path::PathBuf>> {
        std::fs::create_dir_all(&folder)?;
        let write = |(number, trace)| {
            let path = folder.as_ref().join(format!("run-{number}.html"));
            crate::report::save(&path, &chr_visual::html(trace)).map(|()| path)
        };
        (1..).zip(self.traces()).map(write).collect()
    }

    fn write_parting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, second] = self.traces().collect::<Vec<_>>()[..] else { return Ok(()) };
        let own = [first_own_firing(first, second), first_own_firing(second, first)];
        if own.iter().all(Option::is_none) {
            return write!(f, "\nThe same rules fire on constraints that read alike, but in another order.");
        }
        write!(f, "\nThey part here:")?;
        for (number, firing) in (1..).zip(own) {
            match firing {
                Some(firing) => write!(f, "\n  only run {number} fires {firing}")?,
                None => write!(f, "\n  run {number} fires nothing that the other does not")?,
            }
        }
        Ok(())
    }

    fn write_busy_rules(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rules: Vec<_> = self.traces().flat_map(|trace| trace.profile().rules()).collect();
        let total: u64 = rules.iter().map(|(.., firings)| firings).sum();
        rules.retain(|&(.., firings)| firings > 0 && firings >= total / BUSY);
        rules.sort_by_key(|&(.., firings)| Reverse(firings));
        write!(f, "\nThese rules keep firing:")?;
        rules.iter().try_for_each(|(rule, _, firings)| {
            write!(f, "\n  {rule}, {firings} times\n      {}", rule.source())
        })
    }
}

/// Each firing by its rule and how its heads read, with its text.
fn firings(trace: &Trace) -> impl Iterator<Item = ((&'static str, u32, String), String)> {
    trace.events().iter().filter_map(|event| {
        let Event::Fire { rule, heads, .. } = event else { return None };
        Some(((rule.source(), rule.line(), Line::new(heads).shape), format!("{rule}, which {heads}")))
    })
}

/// The first firing that the other run has not, or has less often.
fn first_own_firing(trace: &Trace, other: &Trace) -> Option<String> {
    let mut shared = HashMap::<_, usize>::new();
    firings(other).for_each(|(firing, _)| *shared.entry(firing).or_default() += 1);
    firings(trace).find_map(|(firing, text)| match shared.get_mut(&firing) {
        Some(left @ 1..) => {
            *left -= 1;
            None
        }
        _ => Some(text),
    })
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.kind {
            FindingKind::TwoAnswers => "The answer depends on the order.\n",
            FindingKind::MissedMatch => "A rule that applies has not fired.\n",
            FindingKind::NoEnd => "A call does not end.\n",
            FindingKind::NoAnswer => "No run has come to an answer.\n",
        })?;
        for (number, run) in (1..).zip(&self.runs) {
            let shuffled = if run.is_shuffled { ", with partners and wake-ups shuffled," } else { "" };
            writeln!(f, "\nRun {number}{shuffled} calls")?;
            run.calls.iter().try_for_each(|call| writeln!(f, "  {call}"))?;
            writeln!(f, "and ends with")?;
            run.answer.lines().try_for_each(|line| writeln!(f, "  {line}"))?;
        }
        match self.kind {
            FindingKind::TwoAnswers => self.write_parting(f),
            FindingKind::NoEnd => self.write_busy_rules(f),
            FindingKind::MissedMatch | FindingKind::NoAnswer => Ok(()),
        }
    }
}

// `unwrap` and a test that returns an error print this form, so it is the report too.
impl fmt::Debug for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Finding {}
