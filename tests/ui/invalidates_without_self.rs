use memo_core::{CachedProperties, PropertyCache, invalidates};

#[derive(Default, CachedProperties)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[invalidates]
    fn new() -> Self {
        Self::default()
    }
}

fn main() {
    Owner::new();
}
