use memo_core::{KeyedCell, cached_property};

#[derive(Default)]
struct Owner {
    total: KeyedCell<u8, u8>,
}

impl Owner {
    #[cached_property(cell = total, capacity = 9)]
    fn total(&self, n: u8) -> u8 {
        n
    }
}

fn main() {
    let _ = Owner::default().total(1);
}
