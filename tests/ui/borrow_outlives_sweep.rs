#[derive(Default, memo_core::CachedProperties)]
struct Owner {
    #[cache]
    name: std::cell::OnceCell<String>,
}

impl Owner {
    #[memo_core::cached_property(cell = name)]
    fn name(&self) -> &str {
        String::new()
    }
}

fn main() {
    let mut owner = Owner::default();
    let name = owner.name();
    owner.clear_cache();
    println!("{name}");
}
