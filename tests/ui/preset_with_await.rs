use memo_core::{SyncPropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: SyncPropertyCache,
}

impl Owner {
    #[cached_property(depends_on = std::future::ready(1).await, preset)]
    async fn total(&self) -> u8 {
        1
    }
}

fn main() {
    let _ = Owner::default().total();
}
