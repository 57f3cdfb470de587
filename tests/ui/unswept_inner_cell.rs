use memo_core::{CachedProperties, cached_property};
use std::cell::OnceCell;
use std::rc::Rc;

#[derive(Default, CachedProperties)]
struct Owner {
    #[cache]
    shared: Rc<OnceCell<u8>>,
    #[cache(cell = 0)]
    in_shared: Rc<(OnceCell<u8>,)>,
    #[cache(cell = 0)]
    inner: (OnceCell<u8>, OnceCell<u8>),
}

impl Owner {
    #[cached_property(cell = shared)]
    fn shared(&self) -> u8 {
        1
    }

    #[cached_property(cell = in_shared.0)]
    fn in_shared(&self) -> u8 {
        self.shared()
    }

    #[cached_property(cell = inner.1)]
    fn unmarked(&self) -> u8 {
        self.in_shared()
    }
}

fn main() {
    // Those are only warnings. This error is what makes trybuild compare them.
    let () = Owner::default().unmarked();
}
