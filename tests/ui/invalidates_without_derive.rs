use memo_core::{PropertyCache, cached_property, invalidates};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property]
    fn total(&self) -> u8 {
        1
    }

    #[invalidates]
    fn change(&mut self) {
        self.total();
    }

    #[invalidates]
    fn touch(&self) {
        self.total();
    }
}

fn main() {
    Owner::default().change();
    Owner::default().touch();
}
