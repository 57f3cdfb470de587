#![deny(warnings)]
use std::{any::Any, cell::OnceCell, fmt::Debug};

#[derive(Default)]
struct Owner {
    state: OnceCell<Box<dyn Debug>>,
}

impl Owner {
    #[memo_core::cached_property(cell = state)]
    fn state(&self) -> &dyn Any {
        Box::new(7)
    }
}

fn main() {
    // That is only a warning. This error is what makes trybuild compare it.
    let () = Owner::default().state().is::<i32>();
}
