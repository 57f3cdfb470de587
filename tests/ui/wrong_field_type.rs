use memo_core::{cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: Vec<u8>,
}

impl Owner {
    #[cached_property]
    fn total(&self) -> u8 {
        1
    }
}

fn main() {
    let _ = Owner::default().total();
}
