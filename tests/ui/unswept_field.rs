#![deny(warnings)]

use memo_core::{CachedProperties, PropertyCache, cached_property};
use std::cell::OnceCell;

type Aliased = PropertyCache;

#[derive(Default, CachedProperties)]
struct Owner {
    cached_properties: PropertyCache,
    double: OnceCell<u8>,
    other: Aliased,
    #[cache(skip)]
    kept: OnceCell<u8>,
    filled_by_hand: OnceCell<u8>,
    #[cache(field = 0)]
    inner: (PropertyCache, PropertyCache),
}

impl Owner {
    #[cached_property(cell = double)]
    fn double(&self) -> &u8 {
        2
    }

    #[cached_property(field = other)]
    fn triple(&self) -> u8 {
        3
    }

    #[cached_property(field = inner.0)]
    fn marked(&self) -> u8 {
        self.unmarked()
    }

    #[cached_property(field = inner.1)]
    fn unmarked(&self) -> u8 {
        5
    }

    #[cached_property(cell = kept)]
    fn kept(&self) -> &u8 {
        *self.filled_by_hand.get_or_init(|| 4)
    }
}

fn main() {
    // The forgotten marks are only warnings. This error is what makes trybuild compare them.
    let () = (Owner::default().double(), Owner::default().triple(), Owner::default().kept(), Owner::default().marked());
}
