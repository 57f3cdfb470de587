use memo_core::{KeyedCell, cached_property};

#[derive(Default)]
struct Owner {
    total: KeyedCell<u8, u8>,
}

impl Owner {
    #[cached_property(cell = total)]
    fn total(&self) -> u8 {
        1
    }
}

fn main() {
    let _ = Owner::default().total();
}
