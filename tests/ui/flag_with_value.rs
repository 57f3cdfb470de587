use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property(retry_err = true)]
    fn total(&self) -> Result<u8, ()> {
        Ok(1)
    }
}

fn main() {
    let _ = Owner::default().total();
}
