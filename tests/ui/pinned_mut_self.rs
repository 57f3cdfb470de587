use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property]
    fn total(self: std::pin::Pin<&mut Self>) -> u8 {
        1
    }
}

fn main() {
    let _ = std::pin::pin!(Owner::default()).total();
}
