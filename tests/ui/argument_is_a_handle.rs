use memo_core::{PropertyCache, cached_property};

struct Db(u8);

#[derive(Default)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[cached_property]
    fn total(&self, db: &Db, id: u8) -> u8 {
        db.0 + id
    }
}

fn main() {
    let _ = Owner::default().total(&Db(1), 1);
}
