//! The handler whose state is in `version_1.json` and `version_1.postcard`. The fuzzer loads it too.

use chr::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Term, Serialize, Deserialize)]
pub enum Type {
    Int,
    Function(Var<Type>, Var<Type>),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Journal {
    pub lines: Vec<String>,
    pub focus: Option<Var<Type>>,
    pub earlier: Option<Box<Journal>>,
}

chr! {
    #[derive(Serialize, Deserialize)]
    pub handler project {
        context journal: Journal;

        constraint has_type(String, Var<Type>);
        #[removable] constraint imports(u8, u8);
        #[derived] #[watched] constraint needs(u8, u8);

        rules {
            { imports(A, B) } ==> { needs(A, B) };
            { imports(A, B) && needs(B, C) } ==> { needs(A, C) };

            { needs(A, A) } ==> { journal.lines.push(format!("cycle at {A}")) } cycle;
            if First < Second { has_type(First, T) && has_type(Second, T) }
                ==> { journal.lines.push(format!("{First} is like {Second}")) } alike;
            if N > 2 { imports(A, _) && let N = count(needs(A, _)) }
                ==> { journal.lines.push(format!("{A} needs {N}")) } heavy;
        }
    }
}
