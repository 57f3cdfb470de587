use memo_core::{PropertyCache, cached_property};

struct Total;

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property]
    fn total(&self) -> Total {
        Total
    }
}

fn main() {
    let _ = Owner::default().total();
}
