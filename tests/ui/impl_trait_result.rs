use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property]
    fn total(&self) -> impl Clone {
        1
    }
}

fn main() {
    let _ = Owner::default().total();
}
