use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    text: String,
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property]
    fn line(&self, n: usize) -> Option<&str> {
        self.text.lines().nth(n)
    }
}

fn main() {
    let _ = Owner::default().line(1);
}
