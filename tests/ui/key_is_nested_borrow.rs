use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property(key = scopes)]
    fn token(&self, scopes: &[&str]) -> String {
        scopes.concat()
    }
}

fn main() {
    let _ = Owner::default().token(&[]);
}
