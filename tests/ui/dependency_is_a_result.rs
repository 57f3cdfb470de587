use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    fn token(&self) -> std::io::Result<u8> {
        Ok(1)
    }

    #[cached_property(retry_err, depends_on = self.token())]
    fn header(&self) -> std::io::Result<u8> {
        self.token()
    }
}

fn main() {
    let _ = Owner::default().header();
}
