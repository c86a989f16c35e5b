//! A *ranking* keeps the open variables of a long labelling in order, so that choosing one need not read them all.

mod measure;

use chr_runtime::{Identity, Var, chr};

use crate::learning::Learning;
use crate::values::View;
use crate::variables::Interests;
pub(crate) use measure::{Measure, Place};

chr! {
    #[__private_layer]
    pub handler rankings extends learning {
        /// Enters the variable at this position of a labelling into a ranking.
        #[transient] pub(crate) constraint enter(ranking: u64, position: usize, x: Var<i64>, #[plain] by: Measure);

        pub(crate) constraint ranked(
            #[key] ranking: u64, #[ordered] #[plain] place: Place, x: Identity<i64>, #[plain] by: Measure,
        );

        #[transient] #[private] constraint reassess(Identity<i64>);

        /// `None` if the variable is bound.
        fn score(x: Var<i64>, by: Measure) -> Option<u64> {
            if let View::Open(values) = view(x) { Some(by.score(values)) } else { None }
        }

        rules {
            { enter(R, Position, X, By) } <=> {
                if let Some(score) = score(X, By) {
                    ranked(R, Place { score, position: Position }, Identity(X), By) && follow(X, Interests::RANKINGS)
                }
            } enter;

            if Who.include(Interests::RANKINGS) { narrowed(X, Who, _) } ==> { reassess(X) } shrunk;
            if Who.include(Interests::RANKINGS) { fixed(X, Who, _) }    ==> { reassess(X) } decided;

            if let New: Option<u64> = score(X.0, By) && New != Some(Old.score)
            { reassess(X) &/& #[passive] ranked(R, Old, X, By) }
            <=> { if let Some(score) = New { ranked(R, Place { score, ..Old }, X, By) } } reassess;
        }
    }
}
