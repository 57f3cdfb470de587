use memo_core::cached_property;

#[derive(Default)]
struct Owner {
    inner: (std::cell::OnceCell<u8>,),
}

impl Owner {
    #[cached_property(cell = inner.0)]
    fn total(&self) -> &u8 {
        1
    }
}

fn main() {
    let _ = Owner::default().total();
}
