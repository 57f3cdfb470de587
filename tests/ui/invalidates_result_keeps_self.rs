use memo_core::{CachedProperties, PropertyCache, invalidates};

#[derive(Default, CachedProperties)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[invalidates]
    fn change(&mut self) -> impl Future<Output = bool> {
        let name = "total";
        async move { self.is_cached(name) }
    }
}

fn main() {
    drop(Owner::default().change());
}
