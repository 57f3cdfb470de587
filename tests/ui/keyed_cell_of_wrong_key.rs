use memo_core::{KeyedCell, cached_property};

#[derive(Default)]
struct Owner {
    total: KeyedCell<(usize, usize), u8>,
}

impl Owner {
    #[cached_property(cell = total, peek, invalidate)]
    fn total(&self, a: u32, b: &str) -> u8 {
        u8::from(a == 0 && b.is_empty())
    }
}

fn main() {
    let _ = Owner::default().total(1, "");
}
