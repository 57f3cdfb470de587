#[memo_core::cached_property]
struct Owner;

fn main() {
    let _ = Owner;
}
