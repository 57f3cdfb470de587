trait Shape {
    #[memo_core::cached_property]
    fn area(&self) -> u32 {
        1
    }
}

fn main() {}
