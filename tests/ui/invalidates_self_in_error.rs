use memo_core::{CachedProperties, PropertyCache, invalidates};

#[derive(Default, CachedProperties)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[invalidates]
    fn change(self) -> Result<Self, (Self, u8)> {
        Err((self, 1))
    }
}

fn main() {
    drop(Owner::default().change());
}
