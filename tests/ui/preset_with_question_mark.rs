use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property(retry_err, preset, depends_on = "1".parse::<u8>()?)]
    fn total(&self) -> Result<u8, std::num::ParseIntError> {
        Ok(1)
    }
}

fn main() {
    let _ = Owner::default().total();
}
