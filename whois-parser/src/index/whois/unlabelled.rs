//! Lines with no label: the rest of a value, a line of a contact's block, or a footer.

use super::label::has_unknown_label;
use super::lines::Line;
use super::reader::{Continued, Opener, Reader};
use crate::index::fields::{Attr, Roles};
use crate::value::host::{first_word, is_host, leading_host};
use crate::value::text::has_digit;

impl<'a> Reader<'a> {
    /// `>>> Last update of WHOIS database <<<` ends a server's record.
    pub(super) fn footer(&mut self, line: Line<'_>) -> bool {
        let is_footer = line.text.ends_with("<<<");
        self.state.is_over |= is_footer && self.state.labels_since_subject.is_some();
        (self.state.block, self.state.continued) = (None, None);
        is_footer && has_digit(line.text)
    }

    pub(super) fn unlabelled(&mut self, line: Line<'a>) -> bool {
        let text = line.text.strip_prefix("- ").unwrap_or(line.text);
        if let Some(open) = &mut self.state.continued {
            let is_under = line.indent > open.indent;
            let fits = match open.attr {
                Attr::Nameserver => (is_under || open.is_heading) && leading_host(text).is_some(),
                Attr::Domain => open.is_empty && is_host(first_word(text)),
                Attr::Street => {
                    is_under
                        || self.state.block.is_some_and(|block| block.opener == Opener::Heading)
                            && !has_unknown_label(text)
                }
                Attr::Status => is_under,
                Attr::DnsKey => is_under || text.len() < line.text.len(),
                _ => is_under && open.is_empty,
            };
            if fits {
                open.is_empty = false;
                let Continued { entity, attr, .. } = *open;
                if attr == Attr::Domain {
                    return self.domain(text, false);
                }
                self.push(entity, attr, text);
                return true;
            }
        }
        if self.state.continued.is_none() && self.state.block.is_none() {
            return false;
        }
        if has_unknown_label(text) {
            // The lines under it are its own, and not the block's.
            let bystander = self.out.entity(Roles::BYSTANDER);
            self.state.continued = Some(Continued {
                entity: bystander,
                attr: Attr::Status,
                indent: line.indent,
                is_heading: false,
                is_empty: false,
            });
            return false;
        }
        let Some(block) = self
            .state
            .block
            .as_mut()
            .filter(|block| self.out.roles(block.entity) != Roles::BYSTANDER)
        else {
            return false;
        };
        let is_under = line.indent > block.indent;
        let is_registrar = self.out.roles(block.entity) == Roles::REGISTRAR;
        let fits = match block.opener {
            Opener::Heading => is_under || !line.opens_paragraph && !block.has_labels,
            Opener::Value => {
                is_under || is_registrar && block.opens_paragraph && line.text.len() < 50
            }
            Opener::Object | Opener::ServerSet => false,
        };
        if fits {
            block.indented.get_or_insert(is_under);
            let entity = block.entity;
            self.push(entity, Attr::Line, text);
        }
        fits
    }
}
