//! Lines with a label: which entity each one's value goes to.

use super::label::{self, Joint, Label, value_after};
use super::lines::Line;
use super::meaning::{self, Meaning};
use super::reader::{Block, Opener, Reader, State};
use crate::index::fields::{Attr, Roles};
use crate::index::writer::EntityId;
use crate::tables::labels::{DNS, HOST_OBJECT, INFO, REFERENCE, SERVER_SET, TYPE, WHOIS};
use crate::value::date;
use crate::value::host::{is_host, leading_host, to_ascii};
use crate::value::text::has_digit;

impl<'a> Reader<'a> {
    /// Some registries put their headings in comments.
    pub(super) fn comment(&mut self, line: Line<'a>) -> bool {
        let text = line.text[1..].trim_ascii_start();
        let heading = text.ends_with(':').then(|| label::read(text)).flatten();
        heading.is_some_and(|label| {
            label.end == text.len()
                && label.meaning == Meaning::Role
                && self.labelled(Line { text, ..line }, label)
        })
    }

    /// Gives false if the line only looks like a field.
    #[inline]
    pub(super) fn labelled(&mut self, line: Line<'a>, label: Label) -> bool {
        let (meaning, roles, value) =
            (label.meaning, meaning::roles(label.notions), value_after(line.text, label));
        if label.joint != Joint::Mark && !self.is_label_without_mark(line, label, meaning, value) {
            return false;
        }
        if self.state.is_over && meaning != Meaning::Ignored {
            self.begin_part();
        }
        // A field in another script is often repeated in English on the next line, which then counts.
        if std::mem::replace(
            &mut self.translated,
            (label.other_script && !value.is_empty()).then_some((roles, meaning)),
        ) == Some((roles, meaning))
            && !label.other_script
            && !value.is_empty()
        {
            let span = self.span(value);
            return self
                .out
                .last()
                .map(|(_, last)| *last = span.start as u32..span.end as u32)
                .is_some();
        }
        self.state.continued = None;
        self.state.labels_since_subject = self.state.labels_since_subject.map(|count| count + 1);
        match meaning {
            Meaning::Own(attr) => return self.own(line, label, attr, value),
            Meaning::Relative(attr) if roles == Roles::NONE => {
                return self.relative(line, attr, value);
            }
            Meaning::Relative(attr) => self.with_role(line, roles, attr, value),
            Meaning::Role => self.role(line, roles, label.notions & REFERENCE != 0, value),
            Meaning::Contact => self.contact(line, label, value),
            Meaning::Object => self.object(line, label, value),
            Meaning::Heading if value.is_empty() => self.state.block = None,
            Meaning::Source if value.eq_ignore_ascii_case("IANA") => self.end_of_iana_record(value),
            Meaning::Source => {}
            Meaning::Heading | Meaning::Ignored => return false,
        }
        true
    }

    /// With no colon, the words of a label may as well begin a sentence or be someone's name.
    fn is_label_without_mark(
        &self,
        line: Line<'_>,
        label: Label,
        meaning: Meaning,
        value: &str,
    ) -> bool {
        if label.joint == Joint::End {
            let is_content = self.state.block.is_some_and(|block| {
                let is_contact = block.opener != Opener::Object
                    && self.out.roles(block.entity) != Roles::BYSTANDER;
                is_contact
                    && (line.indent > block.indent
                        || block.opener == Opener::Heading
                            && !line.opens_paragraph
                            && !block.has_labels)
            });
            let is_heading = matches!(
                meaning,
                Meaning::Role
                    | Meaning::Heading
                    | Meaning::Own(Attr::Nameserver)
                    | Meaning::Relative(Attr::Street)
            );
            // The last word of a wrapped sentence stands alone too.
            return is_heading
                && !is_content
                && !line.text.ends_with(['.', ','])
                && (!self.in_note || line.text.as_bytes()[0].is_ascii_uppercase());
        }
        let is_date = || {
            value.len() < 60
                && has_digit(value)
                && !matches!(date::read(value), date::Reading::Unreadable)
        };
        let has_leader = || {
            line.text[label.end..].starts_with(['.', '#'])
                && (label.joint == Joint::Gap
                    || !self.in_note && matches!(meaning, Meaning::Relative(_)))
        };
        match meaning {
            Meaning::Own(Attr::Created | Attr::Updated | Attr::Expires)
            | Meaning::Relative(Attr::Created) => is_date(),
            // A bare "Last updated on" is about the server's database.
            Meaning::Relative(Attr::Updated) => {
                label.joint == Joint::Gap
                    && !line.text[..label.end].to_ascii_lowercase().ends_with("on")
                    && is_date()
            }
            Meaning::Own(Attr::Domain) => {
                is_host(value) && (label.joint == Joint::Gap || line.opens_paragraph)
            }
            Meaning::Own(Attr::Nameserver) => {
                leading_host(value).is_some() && (label.joint == Joint::Gap || !self.in_note)
            }
            Meaning::Relative(Attr::Phone | Attr::Fax) => {
                value.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '+' | '('))
            }
            _ => {
                has_leader()
                    || label.joint == Joint::Gap
                        && (line.indent == 0
                            || self.state.block.is_none_or(|block| line.indent <= block.indent))
                        && self.state.labels_since_subject.is_some()
                        && !self.in_note
            }
        }
    }

    /// IANA's record of the TLD is the answer only when no other server's follows.
    fn end_of_iana_record(&mut self, value: &str) {
        if !self.text[self.span(value).end..].split(['\n', '\r']).all(|line| {
            line.trim_ascii().is_empty() || line.trim_ascii_end().ends_with(['$', '%', '>'])
        }) {
            self.out.restart_part();
            self.state = State::default();
        }
    }

    /// Whether `value` is the name that the field just before it gave as the domain.
    fn repeats_domain(&mut self, value: &str) -> bool {
        let Some((Attr::Domain, span)) = self.out.last() else { return false };
        is_host(value)
            && to_ascii(&self.text[span.start as usize..span.end as usize]) == to_ascii(value)
    }

    fn own(&mut self, line: Line<'a>, label: Label, attr: Attr, value: &'a str) -> bool {
        let block = self.state.block;
        let in_bystander =
            block.is_some_and(|block| self.out.roles(block.entity) == Roles::BYSTANDER);
        match attr {
            Attr::Domain if !value.is_empty() => return self.domain(value, label.other_script),
            // `DNS:` under the domain may be its name in ASCII, and no server.
            Attr::Nameserver if label.notions == DNS && self.repeats_domain(value) => return true,
            Attr::Nameserver if value.is_empty() => {
                self.open(line, Roles::BYSTANDER, Opener::Heading);
                self.state.server_list = self.state.block.map(|block| block.entity);
            }
            Attr::Nameserver | Attr::NameserverAddress if in_bystander => {
                _ = self.enter_block(line)
            }
            Attr::Range | Attr::AsNumber if value.is_empty() => return true,
            Attr::Range | Attr::AsNumber if line.opens_paragraph || !self.state.is_network => {
                if self.state.is_network {
                    self.begin_part();
                }
                (self.state.is_network, self.state.labels_since_subject, self.state.block) =
                    (true, Some(0), None);
            }
            // `[Whois]` heads the time of the database.
            Attr::ReferralWhois
                if value.is_empty() && label.notions == WHOIS && line.text.starts_with('[') =>
            {
                self.open(line, Roles::BYSTANDER, Opener::Object);
            }
            Attr::ReferralWhois | Attr::ReferralUrl
                if in_bystander && self.state.labels_since_subject.is_none() =>
            {
                return true;
            }
            Attr::ReferralWhois | Attr::ReferralUrl => {}
            Attr::DnsKey if line.opens_paragraph && !value.is_empty() => {
                self.open(line, Roles::BYSTANDER, Opener::Object)
            }
            _ => self.leave_loose_block(),
        }
        self.write(line, self.out.root(), attr, value);
        true
    }

    /// A label that does not say whose it is.
    fn relative(&mut self, line: Line<'a>, attr: Attr, value: &'a str) -> bool {
        let (root, has_subject) = (self.out.root(), self.state.labels_since_subject.is_some());
        let owner = self.state.block.filter(|block| match (block.opener, attr) {
            (Opener::Object | Opener::ServerSet, _) => true,
            (Opener::Heading, Attr::State) => self.out.roles(block.entity) != Roles::BYSTANDER,
            (Opener::Heading, Attr::Status | Attr::Dnssec) => {
                block.indented == Some(true) && self.out.roles(block.entity) != Roles::BYSTANDER
            }
            (Opener::Heading, Attr::Created | Attr::Updated) => {
                block.has_labels
                    && (attr == Attr::Updated || self.out.roles(block.entity) != Roles::BYSTANDER)
            }
            (Opener::Value, Attr::Created | Attr::Updated) => {
                block.has_labels
                    && block.opens_paragraph
                    && has_subject
                    && self.out.has(block.entity, Attr::Street)
            }
            (Opener::Value, Attr::State) => {
                self.out.has(block.entity, Attr::Street) || self.out.has(block.entity, Attr::City)
            }
            (Opener::Value, Attr::Status | Attr::Dnssec) => false,
            // In the domain's own paragraph, a name after the registrar's is the holder's.
            (Opener::Value, Attr::Name | Attr::Organization) => {
                block.opens_paragraph || self.out.roles(block.entity) != Roles::REGISTRAR
            }
            _ => true,
        });
        match (owner, attr) {
            (_, Attr::Name) if !has_subject && owner.is_none() && is_host(value) => {
                return self.domain(value, false);
            }
            // A list of name servers may call each one just `Name`.
            (Some(block), Attr::Name) if self.state.server_list == Some(block.entity) => {
                self.write(line, root, Attr::Nameserver, value);
                return true;
            }
            (None, Attr::Created | Attr::Updated | Attr::Status | Attr::Dnssec | Attr::State) => {
                self.leave_loose_block();
                self.write(
                    line,
                    root,
                    if attr == Attr::State { Attr::Status } else { attr },
                    value,
                );
                return true;
            }
            (None, Attr::Organization) if value.is_empty() => {
                self.open(line, Roles::REGISTRANT, Opener::Heading);
                return true;
            }
            (None, _) if value.is_empty() => return true,
            (None, _) if line.opens_paragraph && has_subject && attr != Attr::Description => {
                self.open(line, Roles::NONE, Opener::Object)
            }
            (None, Attr::Description | Attr::Country) if self.state.is_network => {
                self.write(line, root, attr, value);
                return true;
            }
            (None, Attr::Id) if has_subject && !self.out.has(root, Attr::DomainId) => {
                self.write(line, root, Attr::DomainId, value);
                return true;
            }
            (None, Attr::Url | Attr::Id) => return false,
            (None, _) if self.state.is_network => {
                self.with_role(line, Roles::REGISTRANT, attr, value);
                self.state.block = None;
                return true;
            }
            // Contact data in the domain's own paragraph is the holder's.
            (None, _) => {
                self.with_role(line, Roles::REGISTRANT, attr, value);
                return true;
            }
            // A second name under one heading begins a second contact.
            (Some(block), Attr::Name)
                if block.opener == Opener::Heading && self.out.has(block.entity, attr) =>
            {
                let entity = self.new_entity(self.out.roles(block.entity));
                self.state.block = Some(Block { entity, ..block });
            }
            (Some(_), _) => {}
        }
        if let Some(entity) = self.enter_block(line) {
            self.write(line, entity, attr, value);
        }
        true
    }

    /// A label such as `Admin Email`.
    #[inline]
    fn with_role(&mut self, line: Line<'_>, roles: Roles, attr: Attr, value: &str) {
        let latest = self.state.latest[roles.0.trailing_zeros() as usize];
        let is_repeat = |entity: &EntityId| {
            matches!(attr, Attr::Id | Attr::Name) && self.out.has(*entity, attr)
        };
        let entity =
            latest.filter(|entity| !is_repeat(entity)).unwrap_or_else(|| self.new_entity(roles));
        let stays = |block: Block| {
            block.entity == entity || block.opener == Opener::Object || roles == Roles::ABUSE
        };
        if !self.state.block.is_some_and(stays) {
            self.state.block = Some(Block {
                entity,
                opener: Opener::Value,
                indent: line.indent,
                opens_paragraph: false,
                indented: None,
                has_labels: false,
            });
        }
        self.write(line, entity, attr, value);
    }

    fn role(&mut self, line: Line<'_>, roles: Roles, is_reference: bool, value: &str) {
        if value.is_empty() {
            return self.open(line, roles, Opener::Heading);
        }
        match self.state.block {
            Some(Block { opener: Opener::ServerSet, .. }) if roles == Roles::TECH => {}
            Some(Block { opener: Opener::Object, .. }) if roles == Roles::ABUSE => {}
            // A contact's own registrar and contacts are not the domain's.
            Some(Block { opener: Opener::Object | Opener::ServerSet, .. }) => return,
            Some(Block { opener: Opener::Heading, has_labels: true, entity, .. })
                if is_reference || self.out.has(entity, Attr::Id) && roles == Roles::REGISTRAR =>
            {
                return;
            }
            _ if is_reference => self.state.block = None,
            _ => {
                // `Registrant ID` and `Registrant` are about the same contact.
                let named = |entity: &EntityId| {
                    [Attr::Holder, Attr::Name, Attr::Line]
                        .iter()
                        .any(|attr| self.out.has(*entity, *attr))
                };
                let begun = self.state.latest[roles.0.trailing_zeros() as usize]
                    .filter(|entity| !named(entity) && self.out.roles(*entity) == roles);
                let entity = begun.unwrap_or_else(|| self.new_entity(roles));
                self.state.block = Some(Block {
                    entity,
                    opener: Opener::Value,
                    indent: line.indent,
                    opens_paragraph: line.opens_paragraph,
                    indented: None,
                    has_labels: false,
                });
                return self.push(entity, Attr::Holder, value);
            }
        }
        let entity = self.out.entity(roles);
        self.push(entity, Attr::Reference, value);
    }

    fn contact(&mut self, line: Line<'a>, label: Label, value: &'a str) {
        let named = label::read(value)
            .filter(|own| own.joint == Joint::End && own.meaning == Meaning::Role);
        // A handle may spell a role too, but is written in capitals.
        let named =
            named.filter(|_| label.notions & TYPE != 0 || value.contains(char::is_lowercase));
        match named {
            Some(role) if line.opens_paragraph || self.state.block.is_none() => {
                self.open(line, meaning::roles(role.notions), Opener::Heading)
            }
            // A bare "Contact Information" is the public contact, who speaks for the holder.
            _ if value.is_empty() || value.starts_with('[') => self.open(
                line,
                if label.notions & INFO != 0 { Roles::ADMIN } else { Roles::NONE },
                Opener::Heading,
            ),
            _ => _ = self.relative(line, Attr::Holder, value),
        }
    }

    fn object(&mut self, line: Line<'a>, label: Label, value: &'a str) {
        if label.notions & HOST_OBJECT != 0 && self.state.labels_since_subject.is_some() {
            self.own(line, label, Attr::Nameserver, value);
        } else if line.opens_paragraph {
            self.open(
                line,
                Roles::BYSTANDER,
                if label.notions & SERVER_SET != 0 { Opener::ServerSet } else { Opener::Object },
            );
        }
    }
}
