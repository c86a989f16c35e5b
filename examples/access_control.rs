//! Who may open what, where groups contain groups, even in a circle.
//!
//! It prints why one person has access, and what changes when one membership ends.

use chr::prelude::*;

type Name = &'static str;

chr! {
    handler access {
        constraint person(Name);
        #[removable] constraint member(who: Name, group: Name);
        #[removable] constraint grant(group: Name, resource: Name);
        #[removable] constraint suspended(person: Name);

        #[derived] constraint belongs(person: Name, group: Name);
        #[derived] #[watched] constraint may_open(person: Name, resource: Name);
        #[derived] #[watched] constraint has_one_keyholder(resource: Name);

        rules {
            { person(P) && member(P, G) }      ==> { belongs(P, G) } direct;
            { belongs(P, G) && member(G, Up) } ==> { belongs(P, Up) } nested;

            { belongs(P, G) && grant(G, R) && !suspended(P) } ==> { may_open(P, R) } granted;

            { grant(_, R) && let 1 = count(may_open(_, R)) } ==> { has_one_keyholder(R) } at_risk;
        }
    }
}

fn company() -> Result<Access, chr::Error> {
    let mut h = Access::new();
    h.person("ada")?;
    h.person("bo")?;
    h.member("ada", "on_call")?;
    h.member("bo", "operations")?;
    h.member("on_call", "operations")?;
    h.member("operations", "platform")?;
    h.member("platform", "operations")?;
    h.grant("platform", "database")?;
    h.grant("on_call", "pager")?;
    h.take_changes();
    Ok(h)
}

fn main() -> Result<(), chr::Error> {
    let mut h = company()?;
    if let Some(proof) = h.proof().may_open("ada", "database") {
        println!("{proof}\n");
    }
    h.remove().member("on_call", "operations")?;
    println!("When on_call leaves operations:\n{}", h.take_changes());
    Ok(())
}

#[test]
fn two_groups_do_not_keep_a_person_in_each_other() -> Result<(), chr::Error> {
    let mut h = company()?;
    assert!(h.proof().may_open("ada", "database").is_some());
    h.remove().member("on_call", "operations")?;
    assert_eq!(
        h.take_changes().to_string(),
        "- may_open(\"ada\", \"database\")\n+ has_one_keyholder(\"database\")"
    );
    Ok(())
}
