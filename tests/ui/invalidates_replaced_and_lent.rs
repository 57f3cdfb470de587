use memo_core::{CachedProperties, PropertyCache, invalidates};

#[derive(Default, CachedProperties)]
struct Grid {
    items: [u8; 2],
    cached_properties: PropertyCache,
}

impl Grid {
    fn slot(&mut self) -> &mut u8 {
        &mut self.items[0]
    }

    #[invalidates]
    fn reset(&mut self) -> &mut u8 {
        *self = Self::default();
        self.slot()
    }
}

fn main() {
    Grid::default().reset();
}
