use memo_core::cached_property;

#[derive(Default)]
struct Owner {
    cached_properties: memo_core::SyncPropertyCache,
}

impl Owner {
    #[cached_property(capacity = 0.5)]
    fn total(&self, _n: u8) -> u8 {
        1
    }
}

fn main() {
    let _ = Owner::default().total(1);
}
