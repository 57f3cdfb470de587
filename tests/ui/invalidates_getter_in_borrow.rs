use memo_core::{CachedProperties, PropertyCache, cached_property, invalidates};

#[derive(Default, CachedProperties)]
struct Owner {
    items: [u8; 2],
    cached_properties: PropertyCache,
    #[cache]
    label: std::cell::OnceCell<String>,
}

impl Owner {
    #[cached_property]
    fn total(&self) -> u8 {
        1
    }

    #[invalidates]
    fn item(&mut self) -> &mut u8 {
        if self.total() > 0 { &mut self.items[0] } else { &mut self.items[1] }
    }
}

fn main() {
    Owner::default().item();
}
