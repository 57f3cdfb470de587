use memo_core::{CachedProperties, PropertyCache, invalidates};

#[derive(Default, CachedProperties)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[invalidates]
    fn poll(self: std::pin::Pin<&mut Self>) -> u8 {
        1
    }
}

fn main() {
    std::pin::pin!(Owner::default()).poll();
}
