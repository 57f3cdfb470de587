#[derive(Default, memo_core::CachedProperties)]
struct Owner {
    cached_properties: Vec<u8>,
}

fn main() {
    Owner::default().clear_cache();
}
