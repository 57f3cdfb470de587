use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property]
    fn total(&self, rate: f64) -> f64 {
        rate
    }
}

fn main() {
    let _ = Owner::default().total(1.0);
}
