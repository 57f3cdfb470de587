//! What the errors in `ui/` say to write, written.

use memo_core::{CachedProperties, PropertyCache, cached_property, invalidates};
use std::{cell::OnceCell, io};

#[derive(Default, CachedProperties)]
struct Source<'a> {
    text: &'a str,
    items: [usize; 2],
    cached_properties: PropertyCache,
    #[cache]
    lines: OnceCell<Vec<&'a str>>,
}

impl<'a> Source<'a> {
    #[cached_property(cell = lines)]
    fn lines(&self) -> &[&'a str] {
        self.text.lines().collect()
    }

    fn line(&self, n: usize) -> Option<&'a str> {
        self.lines().get(n).copied()
    }

    #[cached_property(key = scopes.iter().map(|&item| item.to_owned()).collect::<Vec<_>>())]
    fn token(&self, scopes: &[&str]) -> String {
        scopes.join(" ")
    }

    fn number(&self) -> io::Result<u8> {
        self.text.parse().map_err(io::Error::other)
    }

    #[cached_property(retry_err, depends_on = self.number()?)]
    fn double(&self) -> io::Result<u8> {
        Ok(2 * self.number()?)
    }

    #[cached_property(retry_err, preset, depends_on = self.number().ok())]
    fn triple(&self) -> io::Result<u8> {
        Ok(3 * self.number()?)
    }

    #[invalidates]
    fn item(&mut self) -> &mut usize {
        let index = self.lines().len();
        &mut self.items[index]
    }

    #[invalidates]
    fn fill(&mut self) {
        let this = &mut *self;
        assert!(!this.lines().is_empty());
        (0..2).for_each(move |n| self.items[n] = self.lines().len());
    }
}

#[test]
fn advice_compiles_when_followed() {
    let mut source = Source { text: "7", ..Source::default() };
    assert_eq!((source.line(0), source.token(&["a", "b"])), (Some("7"), "a b".into()));
    assert_eq!((source.double().ok(), source.triple().ok()), (Some(14), Some(21)));
    source.fill();
    assert_eq!(*source.item(), 1);
    assert!(source.cached_property_names().is_empty());
}
