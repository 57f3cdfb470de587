#[derive(Default, memo_core::CachedProperties)]
struct Owner {
    total: u8,
}

fn main() {
    Owner::default().clear_cache();
}
