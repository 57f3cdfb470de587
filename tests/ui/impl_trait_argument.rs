use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property]
    fn total(&self, count: impl Into<u8>) -> u8 {
        count.into()
    }
}

fn main() {
    let _ = Owner::default().total(1);
}
