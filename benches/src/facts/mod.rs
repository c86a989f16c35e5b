//! Derived constraints: the first evaluation beside Ascent, and single updates beside differential dataflow.

mod closure;
#[cfg(feature = "differential")]
mod dataflow;
mod points_to;
mod reachability;

use std::process::Command;
use std::time::{Duration, Instant};

use hashbrown::HashSet;

use crate::measure::{Contestant, Measurement, Outcome, answer_and_seconds, cell, compare};
use crate::rules::{Timed, random, timed};
use crate::{Options, Variant};

/// Half are removals of a random fact, and half are posts of a new one.
const UPDATES: usize = 1000;

/// The number of its relation, and two arguments.
type Fact = (usize, u32, u32);

/// Gives a number below its argument.
type Dice<'a> = &'a mut dyn FnMut(u32) -> u32;

/// A handler with one of the programs.
trait Database {
    fn load(&mut self, facts: &[Fact]) -> Result<(), chr::Error>;
    fn post(&mut self, fact: Fact) -> Result<(), chr::Error>;
    fn withdraw(&mut self, fact: Fact) -> Result<bool, chr::Error>;
    /// The checksum of the derived pairs.
    fn checksum(&self) -> i64;
}

pub struct Program {
    pub name: &'static str,
    /// How many facts there are.
    size: u32,
    draw: fn(u32, Dice<'_>) -> Fact,
    rules: fn() -> Box<dyn Database>,
    ascent: fn(&[Fact]) -> Timed,
    #[cfg(feature = "differential")]
    dataflow: dataflow::Program,
}

pub const PROGRAMS: [Program; 3] = [reachability::PROGRAM, closure::PROGRAM, points_to::PROGRAM];

/// A pair's share of a checksum.
fn digest(a: u32, b: u32) -> i64 {
    1 + (i64::from(a) * 31 + i64::from(b)) % 1009
}

/// The pairs of one relation.
fn relation<C: FromIterator<(u32, u32)>>(facts: &[Fact], number: usize) -> C {
    facts.iter().filter(|fact| fact.0 == number).map(|&(_, a, b)| (a, b)).collect()
}

struct Update {
    fact: Fact,
    is_post: bool,
}

impl Program {
    /// The facts, and so many updates. No fact is there twice.
    fn workload(&self, scale: f64, updates: usize) -> (Vec<Fact>, Vec<Update>) {
        let size = (f64::from(self.size) * scale) as u32;
        let mut next = random();
        let mut dice = |below: u32| (next() % i64::from(below.max(1))) as u32;
        let mut facts: Vec<Fact> = (0..size).map(|_| (self.draw)(size, &mut dice)).collect();
        facts.sort_unstable();
        facts.dedup();
        (1..facts.len()).for_each(|last| facts.swap(last, dice(last as u32 + 1) as usize));

        let mut removed = HashSet::new();
        let mut posted = HashSet::new();
        let mut all = Vec::new();
        while all.len() < updates {
            let old = facts[dice(facts.len() as u32) as usize];
            let new = (self.draw)(size, &mut dice);
            if !removed.contains(&old) && !facts.contains(&new) && posted.insert(new) {
                removed.insert(old);
                all.extend([Update { fact: old, is_post: false }, Update { fact: new, is_post: true }]);
            }
        }
        (facts, all)
    }

    fn evaluate(&self, facts: &[Fact]) -> Timed {
        let mut database = (self.rules)();
        timed(|| database.load(facts).map(|()| database), |database| database.checksum())
    }

    /// The checksum at the end, and the time of each update.
    fn update(&self, facts: &[Fact], updates: &[Update]) -> Result<(i64, Vec<Duration>), chr::Error> {
        let mut database = (self.rules)();
        database.load(facts)?;
        let mut times = Vec::new();
        for &Update { fact, is_post } in updates {
            let start = Instant::now();
            if is_post {
                database.post(fact)?
            } else {
                _ = database.withdraw(fact)?
            }
            times.push(start.elapsed());
        }
        Ok((database.checksum(), times))
    }

    fn run_here(&self, variant: Variant, options: &Options) -> Outcome<()> {
        let (facts, updates) = self.workload(options.scale, if options.updates { UPDATES } else { 0 });
        let once = |(checksum, time)| (checksum, vec![time]);
        let (checksum, times) = match variant {
            Variant::Rules if options.updates => self.update(&facts, &updates)?,
            Variant::Rules => once(self.evaluate(&facts)?),
            Variant::Ascent if !options.updates => once((self.ascent)(&facts)?),
            #[cfg(feature = "differential")]
            Variant::Differential => dataflow::run(self.dataflow, facts, updates),
            _ => return Err("this program has no such variant".into()),
        };
        if let Some((position, worst)) = times.iter().enumerate().max_by_key(|(_, time)| **time) {
            let kind = if position % 2 == 0 { "a removal" } else { "a post" };
            println!("{WORST}{:.1} ms, {kind}", worst.as_secs_f64() * 1e3);
        }
        println!("{checksum} {}", times.iter().sum::<Duration>().as_secs_f64() / times.len() as f64);
        Ok(())
    }
}

const WORST: &str = "worst: ";

fn worst(measurement: &Measurement) -> String {
    measurement.output.lines().find_map(|line| line.strip_prefix(WORST)).unwrap_or_default().to_owned()
}

fn wanted(options: &Options) -> Vec<&'static Program> {
    PROGRAMS.iter().filter(|program| options.wants("facts", program.name)).collect()
}

pub fn run_here(variant: Variant, options: &Options) -> Outcome<()> {
    wanted(options).into_iter().try_for_each(|program| program.run_here(variant, options))
}

pub fn table(options: &Options) -> Outcome<()> {
    if !wanted(options).is_empty() {
        println!(
            "\n| Program | First evaluation | ÷ Ascent | ÷ differential | Memory | ÷ Ascent | Mean update | ÷ differential \
             | Worst update | Differential's |"
        );
        println!("| --- | --: | --: | --: | --: | --: | --: | --: | --- | --- |");
    }
    let this = std::env::current_exe()?;
    for program in wanted(options) {
        let contestant = |variant: &str, more: &[&str]| {
            let mut command = Command::new(&this);
            command.args([program.name, "--only", variant, "--scale", &options.scale.to_string()]).args(more);
            let is_built = variant != "differential" || cfg!(feature = "differential");
            is_built
                .then_some(Contestant { command, read: |output| answer_and_seconds(output.lines().last()?) })
        };
        let runs = options.runs.into();
        let first =
            compare(["rules", "ascent", "differential"].map(|variant| contestant(variant, &[])), runs)?;
        let later =
            compare(["rules", "differential"].map(|variant| contestant(variant, &["--updates"])), runs)?;
        let ([Some(first), Some(ascent), dataflow], [Some(update), dataflow_update]) = (first, later) else {
            continue;
        };
        println!(
            "| {} | {:.0} ms | {:.2} | {} | {:.0} MB | {:.2} | {:.1} µs | {} | {} | {} |",
            program.name,
            first.seconds * 1e3,
            first.seconds / ascent.seconds,
            cell(&dataflow, |peer| format!("{:.2}", first.seconds / peer.seconds)),
            first.megabytes,
            first.megabytes / ascent.megabytes,
            update.seconds * 1e6,
            cell(&dataflow_update, |peer| format!("{:.3}", update.seconds / peer.seconds)),
            worst(&update),
            cell(&dataflow_update, worst),
        );
    }
    Ok(())
}

#[test]
fn the_rules_agree_with_ascent_before_and_after_updates() {
    // The last has stores that are large enough to be read ahead in.
    for (program, facts) in
        PROGRAMS.map(|program| (program, 200.0)).into_iter().chain([(reachability::PROGRAM, 1e5)])
    {
        let (mut facts, updates) = program.workload(facts / f64::from(program.size), 60);
        assert_eq!(
            program.evaluate(&facts).unwrap().0,
            (program.ascent)(&facts).unwrap().0,
            "{}",
            program.name
        );
        let (checksum, _) = program.update(&facts, &updates).unwrap();
        facts.retain(|fact| updates.iter().all(|update| update.fact != *fact));
        facts.extend(updates.iter().filter(|update| update.is_post).map(|update| update.fact));
        assert_eq!(checksum, (program.ascent)(&facts).unwrap().0, "{}", program.name);
    }
}
