use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property(key = (id, rate), invalidate, preset)]
    fn total(&self, id: u8, rate: f64) -> f64 {
        f64::from(id) * rate
    }
}

fn main() {
    let _ = Owner::default().total(1, 1.0);
}
