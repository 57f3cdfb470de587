use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property]
    fn total(&mut self) -> u8 {
        1
    }
}

fn main() {
    let _ = Owner::default().total();
}
