use memo_core::{CachedProperties, PropertyCache, invalidates};

#[derive(Default, CachedProperties)]
struct Form {
    cached_properties: PropertyCache,
}

struct Editor<'a>(&'a mut Form);

impl Form {
    #[invalidates]
    fn edit(&mut self) -> Editor<'_> {
        let editor = Editor(self);
        editor
    }

    #[invalidates]
    fn edit_checked(&mut self) -> Option<Editor<'_>> {
        assert!(!self.is_cached("title"));
        let editor = self.edit();
        Some(editor)
    }

    #[invalidates]
    fn edit_hidden(&mut self) -> impl Sized {
        let editor = Editor(self);
        editor
    }
}

fn main() {
    let mut form = Form::default();
    form.edit_checked().unwrap().0.edit_hidden();
}
