#[derive(Default, memo_core::CachedProperties)]
struct Owner {
    #[cache(lru)]
    cache: memo_core::PropertyCache,
}

fn main() {
    Owner::default().clear_cache();
}
