use memo_core::{CachedProperties, cached_property, invalidates};

#[derive(CachedProperties)]
enum Shape {
    Square(u32),
}

impl Shape {
    #[cached_property]
    fn area(&self) -> u32 {
        let Self::Square(side) = self;
        side * side
    }

    #[invalidates]
    fn grow(&mut self) {
        *self = Self::Square(self.area());
    }
}

fn main() {
    Shape::Square(1).grow();
}
