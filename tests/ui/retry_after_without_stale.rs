use memo_core::cached_property;

#[derive(Default)]
struct Owner {
    cached_properties: memo_core::SyncPropertyCache,
}

impl Owner {
    #[cached_property(ttl = std::time::Duration::MAX, retry_after = std::time::Duration::MAX)]
    fn total(&self) -> u8 {
        1
    }
}

fn main() {
    let _ = Owner::default().total();
}
