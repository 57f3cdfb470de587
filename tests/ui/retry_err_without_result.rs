use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property(retry_err)]
    fn total(&self) -> Option<u8> {
        None
    }
}

fn main() {
    let _ = Owner::default().total();
}
