use memo_core::cached_property;

#[derive(Default)]
struct Owner {
    cached_properties: memo_core::SyncPropertyCache,
}

impl Owner {
    #[cached_property(capacity = 10)]
    fn total(&self) -> u8 {
        1
    }
}

fn main() {
    let _ = Owner::default().total();
}
