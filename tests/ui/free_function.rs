#[memo_core::cached_property]
fn total() -> u8 {
    1
}

fn main() {
    total();
}
