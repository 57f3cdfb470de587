use memo_core::{SyncPropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: SyncPropertyCache,
}

impl Owner {
    #[cached_property]
    fn total(&self) -> std::rc::Rc<u8> {
        1.into()
    }
}

fn main() {
    let _ = Owner::default().total();
}
