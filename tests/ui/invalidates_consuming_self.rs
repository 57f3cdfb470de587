use memo_core::{CachedProperties, PropertyCache, invalidates};

#[derive(Default, CachedProperties)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[invalidates]
    fn finish(self) -> u8 {
        1
    }
}

fn main() {
    Owner::default().finish();
}
