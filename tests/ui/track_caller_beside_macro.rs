use memo_core::{PropertyCache, cached_property};

#[derive(Default)]
struct Owner {
    text: String,
    cached_properties: PropertyCache,
}

impl Owner {
    #[track_caller]
    #[cached_property]
    fn first(&self) -> Option<String> {
        Some(format!("{}", self.text.chars().next()?))
    }
}

fn main() {
    Owner::default().first();
    compile_error!("only the warning is tested");
}
