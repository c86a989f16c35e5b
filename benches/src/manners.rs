//! Miss Manners seats guests so that neighbours differ in sex and share a hobby, beside CLIPS.
//!
//! Both sides go by recency, which is the strategy `lex` in `clips/manners.clp`: they extend the newest seating
//! with the guest who arrived last. So they find the same table.

use std::process::Command;

use chr::prelude::*;

use crate::Options;
use crate::measure::{Contestant, Outcome, answer_and_seconds, cell, compare};
use crate::rules::{Timed, timed};

const GUESTS: f64 = 128.0;

chr! {
    handler manners {
        /// `hobbies` has a bit for each.
        constraint guest(#[ordered(descending)] name: i64, sex: i64, hobbies: u8);
        constraint seats(i64);
        /// A way to fill the first seats, with `name` in the last of them.
        constraint seating(#[ordered(descending)] id: i64, parent: i64, seat: i64, name: i64);
        constraint path(#[key] seating: i64, seat: i64, name: i64);
        constraint tried(seating: i64, name: i64);
        constraint start();
        constraint extend(next_id: i64);
        constraint done(seating: i64);

        rules {
            { guest(Name, _, _) &/& start() } <=> { seating(1, 0, 1, Name) && path(1, 1, Name) && extend(2) } begin;

            { seating(Id, Parent, _, _) && #[passive] path(Parent, Seat, Name) } ==> { path(Id, Seat, Name) } inherit;

            { seats(Last) && seating(Id, _, Last, _) &/& extend(_) } <=> { done(Id) } finish;

            if Sex != OtherSex && Hobbies & Shared != 0 {
                #[passive] seating(Id, _, Seat, Name)
                && #[passive] guest(Name, Sex, Hobbies)
                && #[passive] guest(Next, OtherSex, Shared)
                && !path(Id, _, Next)
                && !tried(Id, Next)
                &/& extend(New)
            } <=> {
                tried(Id, Next) && seating(New, Id, Seat + 1, Next) && path(New, Seat + 1, Next) && extend(New + 1)
            } seat;
        }
    }
}

/// Each guest has two or three of three hobbies, so any two share one.
fn rules(guests: i64) -> Timed {
    let run = || {
        let mut party = Manners::new();
        for name in 1..=guests {
            party.guest(
                name,
                name * 7 % 16 / 8,
                [0b011, 0b101, 0b110, 0b111][(name * name % 7 % 4) as usize],
            )?;
        }
        party.seats(guests)?;
        party.start().map(|()| party)
    };
    timed(run, |party| {
        let table = party.store().done().flat_map(|id| party.lookup().path(id));
        table.map(|(_, seat, name)| seat * name).sum()
    })
}

/// The sexes are even in each sixteen.
fn guests(options: &Options) -> i64 {
    (GUESTS * options.scale / 16.0).ceil() as i64 * 16
}

pub fn run_here(options: &Options) -> Outcome<()> {
    if options.wants("facts", "manners") {
        let (checksum, time) = rules(guests(options))?;
        println!("{checksum} {}", time.as_secs_f64());
    }
    Ok(())
}

pub fn table(options: &Options) -> Outcome<()> {
    if !options.wants("facts", "manners") {
        return Ok(());
    }
    let mut ours = Command::new(std::env::current_exe()?);
    ours.args(["manners", "--only", "rules", "--scale", &options.scale.to_string()]);

    let script = tempfile::NamedTempFile::new()?;
    let program = format!("{}/clips/manners.clp", env!("CARGO_MANIFEST_DIR"));
    std::fs::write(&script, format!("(load* {program:?})\n(party {})\n(exit)\n", guests(options)))?;
    let mut clips = Command::new("clips");
    clips.arg("-f2").arg(script.path());

    let contestants = [Some(ours), options.has_peer("clips").then_some(clips)];
    let contestants =
        contestants.map(|command| Some(Contestant { command: command?, read: answer_and_seconds }));
    let [Some(ours), clips] = compare(contestants, options.runs.into())? else { return Ok(()) };
    println!("\n| Program | Guests | Time | Memory | Speed ÷ CLIPS | CLIPS's memory |");
    println!("| --- | --: | --: | --: | --: | --: |");
    println!(
        "| manners | {} | {:.1} ms | {:.0} MB | {} | {} |",
        guests(options),
        ours.seconds * 1e3,
        ours.megabytes,
        cell(&clips, |clips| format!("{:.0}", clips.seconds / ours.seconds)),
        cell(&clips, |clips| format!("{:.0} MB", clips.megabytes)),
    );
    Ok(())
}

#[test]
fn the_guests_alternate_from_the_last_to_arrive() {
    let of_sex = |sex| (1..=16).rev().filter(move |name| name * 7 % 16 / 8 == sex);
    let table = of_sex(0).zip(of_sex(1)).flat_map(|(first, second)| [first, second]);
    assert_eq!(rules(16).unwrap().0, table.zip(1..).map(|(name, seat)| name * seat).sum());
}
