use chr::prelude::*;

chr! {
    handler ownership {
        constraint list(Vec<u8>);
        constraint size(usize);

        rules {
            { list(L) && list(_) } ==> { size(L.into_iter().count()) };
        }
    }
}

fn main() {}
