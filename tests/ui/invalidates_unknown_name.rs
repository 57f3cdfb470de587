use memo_core::{CachedProperties, PropertyCache, cached_property, invalidates};

#[derive(Default, CachedProperties)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property]
    fn total(&self) -> u8 {
        1
    }

    #[invalidates(total, totl)]
    fn change(&mut self) {
        self.total();
    }
}

fn main() {
    Owner::default().change();
}
