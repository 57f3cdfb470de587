use memo_core::cached_property;

#[derive(Default)]
struct Owner {
    total: std::cell::OnceCell<u8>,
}

impl Owner {
    #[cached_property(cell = total)]
    fn total(&self, n: u8) -> u8 {
        n
    }
}

fn main() {
    let _ = Owner::default().total(1);
}
