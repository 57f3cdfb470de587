use memo_core::cached_property;

#[derive(Default)]
struct Owner {
    total: std::cell::OnceCell<u8>,
}

impl Owner {
    #[cached_property(cell = total, capacity = 10)]
    fn total(&self) -> &u8 {
        1
    }
}

fn main() {
    let _ = Owner::default().total();
}
