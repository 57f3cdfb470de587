//! Maps every label in a response to its values, including labels that the parser does not know.
//!
//! For example, `Favourite Colour: blue` maps the label `Favourite Colour` to `["blue"]`.

use super::build::{InputText, Prepared};
use super::{rdap, whois};
use crate::input::tidy;
use crate::value::text::collapsed;
use foldhash::HashMap;

#[derive(Default)]
pub(crate) struct ByLabel {
    /// The distinct labels in order of first appearance, each spelled as it first appeared.
    labels: Vec<String>,
    /// The values of each label. The key is the label in lower case.
    values: HashMap<String, Vec<String>>,
}

impl ByLabel {
    pub(crate) fn of(sources: &[InputText]) -> Self {
        let mut all = Self::default();
        let mut add = |label: &str, values: &mut dyn Iterator<Item = &str>| all.add(label, values);
        for source in sources {
            match source.prepare() {
                Prepared::Whois(text) => whois::visit_labels(&text, &mut add),
                Prepared::WebPage(text) => whois::visit_labels(&text, &mut add),
                Prepared::Json(json) => rdap::visit_labels(&json, &mut add),
                Prepared::TooLarge => {}
            }
        }
        all
    }

    fn add(&mut self, label: &str, values: &mut dyn Iterator<Item = &str>) {
        let mut values = values.map(collapsed).filter(|value| !value.is_empty()).peekable();
        let label = collapsed(label);
        if values.peek().is_none() || label.is_empty() {
            return;
        }
        let stored = self.values.entry(label.to_lowercase()).or_default();
        if stored.is_empty() {
            self.labels.push(label);
        }
        stored.extend(values);
    }

    pub(crate) fn labels(&self) -> &[String] {
        &self.labels
    }

    /// Returns the values of `label`, ignoring letter case and extra white space in the label.
    pub(crate) fn values(&self, label: &str) -> &[String] {
        self.values.get(&collapsed(&tidy(label)).to_lowercase()).map_or(&[], Vec::as_slice)
    }
}
