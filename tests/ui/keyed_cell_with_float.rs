use memo_core::{KeyedCell, cached_property};

#[derive(Default)]
struct Owner {
    total: KeyedCell<f32, u8>,
}

impl Owner {
    #[cached_property(cell = total)]
    fn total(&self, n: f32) -> u8 {
        n as u8
    }
}

fn main() {
    let _ = Owner::default().total(1.0);
}
