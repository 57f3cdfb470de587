struct Owner {
    cached_properties: memo_core::PropertyCache,
}

trait Total {
    fn total(&self) -> u8;
}

impl Total for Owner {
    #[memo_core::cached_property(peek)]
    fn total(&self) -> u8 {
        1
    }
}

fn main() {}
