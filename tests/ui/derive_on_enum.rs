#[derive(Default, memo_core::CachedProperties)]
enum Owner {
    #[default]
    One,
}

fn main() {
    Owner::default().clear_cache();
}
