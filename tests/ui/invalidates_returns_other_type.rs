use memo_core::{CachedProperties, PropertyCache, invalidates};

#[derive(Default, CachedProperties)]
struct Builder {
    cached_properties: PropertyCache,
}

struct Built;

impl Builder {
    #[invalidates]
    fn build(self) -> Built {
        Built
    }
}

fn main() {
    Builder::default().build();
}
