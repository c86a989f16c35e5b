//! Saves and loads a handler at random points, and holds it against one that has never stopped.

use fastrand::Rng;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::compare::{Contestant, Maker, STEPS, difference};

const RUNS: u64 = 12;

/// Not in JSON: with `serde_json` among the crates, some rules would need more type annotations.
pub fn reloaded<H: Serialize + DeserializeOwned>(handler: &H) -> H {
    let bytes = chr::with_cause(|| postcard::to_vec(handler)).unwrap();
    chr::with_cause(|| postcard::from_bytes(&bytes)).unwrap()
}

/// The two must agree to the letter, and with the plain plan in what the language promises.
pub fn compare(saved: Maker, plain: Maker) -> Result<(), String> {
    for run in 0..RUNS {
        let mut random = Rng::with_seed(run);
        let [mut lasting, mut loaded, mut plain] = [saved, saved, plain].map(Contestant::new);
        for id in 0..STEPS {
            let call = random.fork();
            let at = |problem: String| format!("run {run} with saving, call {id}: {problem}");
            let expected = plain.step(id, call.clone()).map_err(at)?;
            let seen = lasting.step(id, call.clone()).map_err(at)?;
            let seen_after_loads = loaded.step(id, call).map_err(at)?;

            if expected.ends_run() || seen.ends_run() {
                break;
            }
            if seen.promised() != expected.promised() {
                return Err(at(difference("the plain plan", &expected, &seen)));
            }
            if seen_after_loads != seen {
                return Err(at(difference("the loaded handler", &seen_after_loads, &seen)));
            }

            if random.u8(..6) == 0 {
                loaded.reload();
                lasting.commit_all();
                plain.commit_all();
            }
        }
    }
    Ok(())
}
