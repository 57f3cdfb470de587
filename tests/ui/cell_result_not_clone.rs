use memo_core::cached_property;

struct Total;

#[derive(Default)]
struct Owner {
    total: std::cell::OnceCell<Total>,
}

impl Owner {
    #[cached_property(cell = total)]
    fn total(&self) -> Total {
        Total
    }
}

fn main() {
    let _ = Owner::default().total();
}
