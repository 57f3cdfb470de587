use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property]
    fn total(&self) -> Option<&str> {
        None
    }
}

fn main() {
    let _ = Owner::default().total();
}
