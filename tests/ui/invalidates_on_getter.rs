use memo_core::{CachedProperties, PropertyCache, cached_property, invalidates};

#[derive(Default, CachedProperties)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[invalidates]
    #[cached_property]
    fn total(&self) -> u8 {
        1
    }
}

fn main() {
    let _ = Owner::default().total();
}
