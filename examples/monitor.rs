//! A monitor that survives a restart. It reads events from its standard input, prints how the alarms change,
//! and saves itself after each event.
//!
//! ```sh
//! printf 'needs web db\ndown db\n' | cargo run --example monitor --features serde -- monitor.json
//! printf 'up db\n'                 | cargo run --example monitor --features serde -- monitor.json
//! ```

use std::error::Error;
use std::io::{BufRead, ErrorKind, Write};
use std::path::Path;

use chr::prelude::*;
use serde::{Deserialize, Serialize};

type Outcome<T> = Result<T, Box<dyn Error>>;

chr! {
    #[derive(Serialize, Deserialize)]
    handler monitor {
        context events: u64;

        constraint needs(service: String, other: String);
        #[removable] constraint down(String);
        #[derived] #[watched] constraint alarm(String);

        rules {
            { needs(S, Other) &/& needs(S, Other) } <=> { true } known_need;
            { down(S) &/& down(S) }                 <=> { true } known_outage;

            { down(S) }                         ==> { alarm(S) } outage;
            { needs(S, Other) && alarm(Other) } ==> { alarm(S) } knock_on;
        }
    }
}

fn load(path: &Path) -> Outcome<Monitor> {
    match std::fs::read(path) {
        Ok(bytes) => Ok(serde_json::from_slice(&bytes)?),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Monitor::new()),
        Err(error) => Err(error.into()),
    }
}

/// The file is whole at every moment, since a rename replaces it in one step.
fn save(monitor: &Monitor, path: &Path) -> Outcome<()> {
    let mut unfinished = path.as_os_str().to_owned();
    unfinished.push(".unfinished");
    let mut file = std::fs::File::create(&unfinished)?;
    file.write_all(&serde_json::to_vec(monitor)?)?;
    file.sync_all()?;
    std::fs::rename(&unfinished, path)?;

    // The rename outlasts a power cut only once its folder is on the disk.
    #[cfg(unix)]
    if let Some(folder) = std::path::absolute(path)?.parent() {
        std::fs::File::open(folder)?.sync_all()?;
    }
    Ok(())
}

fn apply(monitor: &mut Monitor, event: &str) -> Outcome<()> {
    match Vec::from_iter(event.split_whitespace())[..] {
        ["needs", service, other] => monitor.needs(service.to_owned(), other.to_owned())?,
        ["down", service] => monitor.down(service.to_owned())?,
        ["up", service] => _ = monitor.remove().down(service.to_owned())?,
        _ => return Err("an event is `needs SERVICE OTHER`, `down SERVICE` or `up SERVICE`".into()),
    }
    *monitor.context_mut() += 1;
    Ok(())
}

fn serve(path: &Path) -> Outcome<()> {
    let mut monitor = load(path)?;
    for event in std::io::stdin().lock().lines() {
        let event = event?;
        if let Err(error) = apply(&mut monitor, &event) {
            eprintln!("skipped `{event}`: {error}");
            continue;
        }

        // Printing comes first. If the save then fails, the event is sent again, and no alarm is missed.
        let changes = monitor.take_changes();
        if !changes.is_empty() {
            println!("{changes}");
        }
        save(&monitor, path)?;
        println!("saved {}", monitor.context());
    }
    Ok(())
}

fn main() -> Result<(), String> {
    let path = std::env::args().nth(1).ok_or("name the file that the monitor keeps its state in")?;
    serve(Path::new(&path)).map_err(|error| format!("{path}: {error}"))
}

#[test]
fn a_killed_monitor_has_lost_nothing_that_it_reported_saved() -> Outcome<()> {
    use std::process::{Command, Stdio};

    // The test runs a copy of itself as the monitor.
    if let Some(path) = std::env::var_os("MONITOR_FILE") {
        return serve(Path::new(&path));
    }
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("monitor.json");

    for round in 0..20 {
        let mut child = Command::new(std::env::current_exe()?)
            .arg("--nocapture")
            .env("MONITOR_FILE", &path)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let first = *load(&path)?.context();
        let events: String = (first..first + 500).map(|number| format!("down s{number}\n")).collect();
        child.stdin.take().ok_or("no pipe")?.write_all(events.as_bytes())?;

        // A save starts right after each alarm, and takes nearly all the monitor's time.
        let mut lines =
            std::io::BufReader::new(child.stdout.take().ok_or("no pipe")?).lines().map_while(Result::ok);
        let last_alarm = format!("+ alarm(\"s{}\")", first + 3);
        let mut printed: Vec<String> = lines.by_ref().take_while(|line| *line != last_alarm).collect();
        std::thread::sleep(std::time::Duration::from_micros(round * 150));
        child.kill()?;
        child.wait()?;
        printed.extend(lines);

        let reported =
            printed.iter().filter_map(|line| line.strip_prefix("saved ")?.parse::<u64>().ok()).max();
        let mut monitor = load(&path)?;
        assert!(reported >= Some(first + 3) && Some(*monitor.context()) >= reported);
        assert_eq!(monitor.store().alarm().count() as u64, *monitor.context());
        assert!(monitor.take_changes().is_empty());
    }
    Ok(())
}
