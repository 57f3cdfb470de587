use memo_core::cached_property;

#[derive(Default)]
struct Owner {
    cached_properties: memo_core::SyncPropertyCache,
}

impl Owner {
    #[cached_property(depends_on = std::future::ready(1).await, peek)]
    async fn total(&self) -> u8 {
        1
    }
}

fn main() {
    let _ = Owner::default().total();
}
