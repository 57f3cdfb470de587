use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property(depends_on = self.width, self.height)]
    fn total(&self) -> u64 {
        1
    }
}

fn main() {
    let _ = Owner::default().total();
}
