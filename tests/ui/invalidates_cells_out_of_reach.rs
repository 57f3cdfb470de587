use memo_core::{CachedProperties, invalidates};

#[derive(Default, CachedProperties)]
struct Grid {
    items: [u8; 2],
    #[cache]
    total: std::cell::OnceCell<u8>,
}

impl Grid {
    fn slot(&mut self) -> &mut u8 {
        &mut self.items[0]
    }

    #[invalidates]
    fn bump(&mut self) -> &mut u8 {
        let slot = self.slot();
        *slot += 1;
        slot
    }

    #[invalidates]
    fn fill(&mut self) {
        (0..2).for_each(move |n| assert_eq!(std::mem::replace(self.slot(), n), 0));
    }
}

fn main() {
    Grid::default().bump();
    Grid::default().fill();
}
