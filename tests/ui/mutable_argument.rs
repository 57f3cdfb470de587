use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property]
    fn total(&self, count: &mut u8) -> u8 {
        *count
    }
}

fn main() {
    let _ = Owner::default().total(&mut 1);
}
