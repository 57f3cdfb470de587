use memo_core::{CachedProperties, cached_property, invalidates};

#[derive(Default, CachedProperties)]
struct Owner {
    #[cache]
    total: std::cell::OnceCell<u8>,
}

impl Owner {
    #[cached_property(cell = total)]
    fn total(&self) -> u8 {
        1
    }

    #[invalidates(total)]
    fn named(&self) {
        self.total();
    }

    #[invalidates]
    fn all(&self) {
        self.total();
    }
}

fn main() {
    Owner::default().named();
    Owner::default().all();
}
