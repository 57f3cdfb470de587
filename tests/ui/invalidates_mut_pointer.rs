use memo_core::{CachedProperties, PropertyCache, invalidates};

#[derive(Default, CachedProperties)]
struct Owner {
    cached_properties: PropertyCache,
}

impl Owner {
    #[invalidates]
    fn change(mut self: std::rc::Rc<Self>) -> bool {
        std::rc::Rc::get_mut(&mut self).is_some()
    }
}

fn main() {
    std::rc::Rc::new(Owner::default()).change();
}
