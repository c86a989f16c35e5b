use chr::prelude::*;

#[derive(Clone, Debug)]
struct Socket;

chr! {
    #[derive(Serialize, Deserialize)]
    handler server {
        constraint client(u32, Socket);
        constraint greeting(&'static str);
        #[transient] constraint accept(Socket);
    }
}

chr! {
    handler base {
        constraint a(u32);
        rules { { a(1) } ==> { a(2) }; }
    }
}

chr! {
    #[derive(Serialize, Deserialize)]
    handler unnamed extends base {
        rules { { a(2) } ==> { a(3) }; }
    }
}

chr! {
    #[derive(Serialize, Clone)]
    handler half {}
}

fn main() {}
