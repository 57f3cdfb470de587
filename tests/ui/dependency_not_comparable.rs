use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    count: std::sync::Mutex<u8>,
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property(depends_on = self.count)]
    fn total(&self) -> u8 {
        *self.count.lock().unwrap()
    }
}

fn main() {
    let _ = Owner::default().total();
}
