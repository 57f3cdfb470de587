trait Total {
    #[memo_core::cached_property]
    fn total(&self) -> u8;
}

fn main() {}
