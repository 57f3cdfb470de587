use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property]
    fn total<N: Into<u8>>(&self, n: N) -> u8 {
        n.into()
    }
}

fn main() {
    let _ = Owner::default().total(1);
}
