//! Reads WHOIS text in one pass, and decides whose each field is.
//!
//! A label such as `Created` or `Address` means little alone. It belongs to the *block* that it
//! stands in: the lines under a heading, those after a role with a value, or an RPSL object.

use super::fields::{Attr, Roles};
use super::label::{self, Joint, Label};
use super::meaning::{self, Meaning};
use super::writer::{EntityId, Writer};
use crate::tables::labels::{DNS, HOST_OBJECT, INFO, REFERENCE, SERVER_SET, WHOIS};
use crate::value::host::{first_word, is_host, is_name, leading_host};
use crate::value::text::has_digit;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
enum Opener {
    /// `Registrant:` on a line of its own.
    Heading,
    /// `Registrant: value`. The block ends at the next field of the registration.
    Value,
    /// The first line of a paragraph, such as `person: value`.
    Object,
    /// The same for a set of name servers, whose technical contact is the domain's.
    ServerSet,
}

#[derive(Clone, Copy)]
struct Block {
    entity: EntityId,
    opener: Opener,
    indent: usize,
    opens_paragraph: bool,
    /// Whether its first line is indented under the opener. `None` while it has none.
    indented: Option<bool>,
    has_labels: bool,
}

/// A label whose value goes on in the lines below it.
#[derive(Clone, Copy)]
struct Continued {
    entity: EntityId,
    attr: Attr,
    indent: usize,
    /// The label's own line had no value.
    is_heading: bool,
    is_empty: bool,
}

#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a str,
    indent: usize,
    opens_paragraph: bool,
}

/// What holds within one part.
#[derive(Default)]
struct State {
    block: Option<Block>,
    continued: Option<Continued>,
    /// The entity last written for each role, which later labels of that role add to.
    latest: [Option<EntityId>; 8],
    labels_since_subject: Option<usize>,
    is_network: bool,
    subject_in_other_script: bool,
    is_over: bool,
}

struct Reader<'a> {
    text: &'a str,
    out: &'a mut Writer,
    state: State,
    in_note: bool,
    /// The notions of the line above, if its label was in another script.
    translated: Option<(Roles, Meaning)>,
}

/// Reads `text[start..]` into the writer's current part, and further parts if it holds them.
pub(super) fn read(text: &str, start: usize, out: &mut Writer) {
    let mut reader = Reader { text, out, state: State::default(), in_note: false, translated: None };
    let bytes = text.as_bytes();
    let (mut from, mut opens_paragraph) = (start, true);
    for end in memchr::memchr2_iter(b'\n', b'\r', &bytes[start..]).map(|at| start + at).chain([bytes.len()]) {
        let raw = &text[from..end];
        from = end + 1;
        // The empty stretch inside `\r\n` or `\r\r\n` is no blank line.
        let after_cr = raw.is_empty() && end > start && bytes[end - 1] == b'\r';
        if after_cr && matches!(bytes[end..], [b'\n', ..] | [b'\r', b'\n', ..]) {
            continue;
        }
        let margin = raw.bytes().take_while(|byte| *byte <= b' ').count();
        let line = raw[margin..].trim_ascii_end();
        if line.is_empty() {
            (opens_paragraph, reader.in_note) = (true, false);
        } else if !is_rule(line) {
            let indent = raw[..margin].bytes().map(|byte| if byte == b'\t' { 8 } else { 1 }).sum();
            reader.line(Line { text: line, indent, opens_paragraph });
            opens_paragraph = false;
        }
    }
}

#[inline]
fn is_rule(line: &str) -> bool {
    let line = line.strip_prefix("% ").unwrap_or(line);
    line.len() > 2 && line.bytes().all(|byte| matches!(byte, b'-' | b'=' | b'*' | b'_'))
}

/// The value without its leader, quotes or YAML markers.
#[inline]
fn value_after(line: &str, label: Label) -> &str {
    let mut value = line[label.end..].trim_ascii_start();
    if value.starts_with(['.', ':', '#', '"', '!', '|']) {
        value = value.trim_start_matches(['.', ':', '#', ' ', '\t']);
        let quoted = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|inner| !inner.contains('"'));
        let is_marker = value == "|-" || value.strip_prefix('!').is_some_and(|tag| tag.bytes().all(|byte| byte.is_ascii_alphabetic()));
        value = if is_marker { &value[..0] } else { quoted.unwrap_or(value) };
    }
    value
}

impl<'a> Reader<'a> {
    #[inline]
    fn span(&self, value: &str) -> Range<usize> {
        let start = value.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + value.len()
    }

    #[inline]
    fn push(&mut self, entity: EntityId, attr: Attr, value: &str) {
        self.out.push(entity, attr, self.span(value));
    }

    #[inline]
    fn line(&mut self, line: Line<'a>) {
        self.leave_finished_blocks(line);
        let used = match line.text.as_bytes()[0] {
            b'%' | b'#' | b';' => self.comment(line),
            b'>' => self.footer(line),
            _ => label::read(line.text).is_some_and(|label| self.labelled(line, label)) || self.unlabelled(line),
        };
        if !used {
            let span = self.span(line.text);
            match self.out.last() {
                Some((Attr::Note, note)) if self.in_note => note.end = span.end as u32,
                _ => self.out.push(self.out.root(), Attr::Note, span),
            }
        }
        self.in_note = !used;
    }

    #[inline]
    fn leave_finished_blocks(&mut self, line: Line<'_>) {
        if let Some(block) = self.state.block {
            let is_under = line.indent > block.indent;
            let goes_on = match block.indented {
                Some(true) => is_under && (!line.opens_paragraph || block.opener == Opener::Heading),
                Some(false) => !line.opens_paragraph,
                None => !line.opens_paragraph || block.opener == Opener::Heading,
            };
            if !goes_on {
                self.state.block = None;
            }
        }
        if line.opens_paragraph {
            self.state.continued.take_if(|open| !(open.is_empty && (open.attr == Attr::Nameserver || line.indent > open.indent)));
        }
    }

    /// Some registries put their headings in comments.
    fn comment(&mut self, line: Line<'a>) -> bool {
        let text = line.text[1..].trim_ascii_start();
        let heading = text.ends_with(':').then(|| label::read(text)).flatten();
        heading.is_some_and(|label| label.end == text.len() && meaning::of(label.notions) == Meaning::Role && self.labelled(Line { text, ..line }, label))
    }

    /// `>>> Last update of WHOIS database <<<` ends a server's record.
    fn footer(&mut self, line: Line<'_>) -> bool {
        let is_footer = line.text.ends_with("<<<");
        self.state.is_over |= is_footer && self.state.labels_since_subject.is_some();
        (self.state.block, self.state.continued) = (None, None);
        is_footer && has_digit(line.text)
    }

    fn unlabelled(&mut self, line: Line<'a>) -> bool {
        let text = line.text.strip_prefix("- ").unwrap_or(line.text);
        if let Some(open) = &mut self.state.continued {
            let is_under = line.indent > open.indent;
            let fits = match open.attr {
                Attr::Nameserver => (is_under || open.is_heading) && leading_host(text).is_some(),
                Attr::Domain => open.is_empty && is_host(first_word(text)),
                Attr::Street => is_under || self.state.block.is_some_and(|block| block.opener == Opener::Heading) && !has_unknown_label(text),
                Attr::Status => is_under,
                Attr::DnsKey => is_under || text.len() < line.text.len(),
                _ => is_under && open.is_empty,
            };
            if fits {
                open.is_empty = false;
                let Continued { entity, attr, .. } = *open;
                return attr == Attr::Domain && self.domain(text, false) || {
                    self.push(entity, attr, text);
                    true
                };
            }
        }
        if self.state.continued.is_none() && self.state.block.is_none() {
            return false;
        }
        if has_unknown_label(text) {
            // The lines under it are its own, and not the block's.
            let bystander = self.out.entity(Roles::BYSTANDER);
            self.state.continued = Some(Continued { entity: bystander, attr: Attr::Status, indent: line.indent, is_heading: false, is_empty: false });
            return false;
        }
        let Some(block) = self.state.block.as_mut().filter(|block| self.out.roles(block.entity) != Roles::BYSTANDER) else { return false };
        let is_under = line.indent > block.indent;
        let is_registrar = self.out.roles(block.entity) == Roles::REGISTRAR;
        let fits = match block.opener {
            Opener::Heading => is_under || !line.opens_paragraph && !block.has_labels,
            Opener::Value => is_under || is_registrar && block.opens_paragraph && line.text.len() < 50,
            Opener::Object | Opener::ServerSet => false,
        };
        if fits {
            block.indented.get_or_insert(is_under);
            let entity = block.entity;
            self.push(entity, Attr::Line, text);
        }
        fits
    }

    /// Gives false if the line only looks like a field.
    #[inline]
    fn labelled(&mut self, line: Line<'a>, label: Label) -> bool {
        let (meaning, roles, value) = (meaning::of(label.notions), meaning::roles(label.notions), value_after(line.text, label));
        if label.joint != Joint::Mark && !self.is_label_without_mark(line, label, meaning, value) {
            return false;
        }
        if self.state.is_over && meaning != Meaning::Ignored {
            self.begin_part();
        }
        // A field in another script is often repeated in English on the next line, which then counts.
        if std::mem::replace(&mut self.translated, (label.other_script && !value.is_empty()).then_some((roles, meaning))) == Some((roles, meaning))
            && !label.other_script
            && !value.is_empty()
        {
            let span = self.span(value);
            return self.out.last().map(|(_, last)| *last = span.start as u32..span.end as u32).is_some();
        }
        self.state.continued = None;
        self.state.labels_since_subject = self.state.labels_since_subject.map(|count| count + 1);
        match meaning {
            Meaning::Own(attr) => return self.own(line, label, attr, value),
            Meaning::Relative(attr) if roles == Roles::NONE => return self.relative(line, attr, value),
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
    fn is_label_without_mark(&self, line: Line<'_>, label: Label, meaning: Meaning, value: &str) -> bool {
        if label.joint == Joint::End {
            let is_content = self.state.block.is_some_and(|block| {
                let is_contact = block.opener != Opener::Object && self.out.roles(block.entity) != Roles::BYSTANDER;
                is_contact && (line.indent > block.indent || block.opener == Opener::Heading && !line.opens_paragraph && !block.has_labels)
            });
            let is_heading = matches!(meaning, Meaning::Role | Meaning::Heading | Meaning::Own(Attr::Nameserver) | Meaning::Relative(Attr::Street));
            // The last word of a wrapped sentence stands alone too.
            return is_heading && !is_content && !line.text.ends_with(['.', ',']) && (!self.in_note || line.text.as_bytes()[0].is_ascii_uppercase());
        }
        let is_date = || value.len() < 60 && has_digit(value) && !matches!(crate::value::date::read(value), crate::value::date::Reading::Unreadable);
        let has_leader = || line.text[label.end..].starts_with(['.', '#']) && label.joint == Joint::Gap;
        match meaning {
            Meaning::Own(Attr::Created | Attr::Updated | Attr::Expires) | Meaning::Relative(Attr::Created) => is_date(),
            // A bare "Last updated on" is about the server's database.
            Meaning::Relative(Attr::Updated) => label.joint == Joint::Gap && !line.text[..label.end].to_ascii_lowercase().ends_with("on") && is_date(),
            Meaning::Own(Attr::Domain) => is_host(value) && (label.joint == Joint::Gap || line.opens_paragraph),
            Meaning::Own(Attr::Nameserver) => leading_host(value).is_some(),
            Meaning::Relative(Attr::Phone | Attr::Fax) => value.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '+' | '(')),
            _ => has_leader() || label.joint == Joint::Gap && line.indent == 0 && self.state.labels_since_subject.is_some() && !self.in_note,
        }
    }

    fn begin_part(&mut self) {
        if self.state.subject_in_other_script { self.out.restart_part() } else { self.out.begin_part() }
        self.state = State::default();
    }

    /// IANA's record of the TLD is the answer only when no other server's follows.
    fn end_of_iana_record(&mut self, value: &str) {
        if !self.text[self.span(value).end..].lines().all(|line| line.trim_ascii().is_empty() || line.trim_ascii_end().ends_with(['$', '%', '>'])) {
            self.out.restart_part();
            self.state = State::default();
        }
    }

    fn domain(&mut self, value: &str, other_script: bool) -> bool {
        let name = first_word(value);
        let rest = value[name.len()..].trim_ascii_start();
        if !is_name(name) || !(rest.is_empty() || is_host(name) && (rest.starts_with('(') || !rest.contains(' '))) {
            return false;
        }
        // Variants of one name follow each other. A name further down begins another record.
        if self.state.labels_since_subject.is_some_and(|count| count > 1) {
            self.begin_part();
        }
        self.state.subject_in_other_script |= other_script;
        self.state.labels_since_subject = Some(0);
        self.state.block = None;
        self.push(self.out.root(), Attr::Domain, name);
        true
    }

    fn own(&mut self, line: Line<'a>, label: Label, attr: Attr, value: &'a str) -> bool {
        let block = self.state.block;
        let in_bystander = block.is_some_and(|block| self.out.roles(block.entity) == Roles::BYSTANDER);
        match attr {
            Attr::Domain if !value.is_empty() => return self.domain(value, label.other_script),
            // In one registry `DNS:` under the domain is its name in ASCII.
            Attr::Nameserver if label.notions == DNS && self.state.labels_since_subject == Some(1) && !line.opens_paragraph && !value.is_empty() => return true,
            Attr::Nameserver if value.is_empty() => self.open(line, Roles::BYSTANDER, Opener::Heading),
            Attr::Nameserver | Attr::NameserverAddress if in_bystander => _ = self.enter_block(line),
            Attr::Range | Attr::AsNumber if value.is_empty() => return true,
            Attr::Range | Attr::AsNumber if line.opens_paragraph || !self.state.is_network => {
                if self.state.is_network {
                    self.begin_part();
                }
                (self.state.is_network, self.state.labels_since_subject, self.state.block) = (true, Some(0), None);
            }
            // `[Whois]` heads the time of the database.
            Attr::ReferralWhois if value.is_empty() && label.notions == WHOIS && line.text.starts_with('[') => {
                self.open(line, Roles::BYSTANDER, Opener::Object);
            }
            Attr::ReferralWhois | Attr::ReferralUrl if in_bystander && self.state.labels_since_subject.is_none() => return true,
            Attr::ReferralWhois | Attr::ReferralUrl => {}
            Attr::DnsKey if line.opens_paragraph && !value.is_empty() => self.open(line, Roles::BYSTANDER, Opener::Object),
            _ => self.leave_loose_block(),
        }
        self.write(line, self.out.root(), attr, value);
        true
    }

    fn leave_loose_block(&mut self) {
        self.state.block.take_if(|block| block.opener == Opener::Value || block.opener == Opener::Heading && block.indented.is_none());
    }

    #[inline]
    fn write(&mut self, line: Line<'_>, entity: EntityId, attr: Attr, value: &str) {
        let is_empty = value.is_empty();
        if !is_empty {
            self.push(entity, attr, value);
        }
        self.state.continued = Some(Continued { entity, attr, indent: line.indent, is_heading: is_empty, is_empty });
    }

    fn open(&mut self, line: Line<'_>, roles: Roles, opener: Opener) {
        let entity = self.new_entity(roles);
        self.state.block = Some(Block { entity, opener, indent: line.indent, opens_paragraph: line.opens_paragraph, indented: None, has_labels: false });
    }

    fn new_entity(&mut self, roles: Roles) -> EntityId {
        let entity = self.out.entity(roles);
        if roles != Roles::NONE {
            self.state.latest[roles.0.trailing_zeros() as usize] = Some(entity);
        }
        entity
    }

    /// Notes a labelled line in the current block.
    fn enter_block(&mut self, line: Line<'_>) -> Option<EntityId> {
        let block = self.state.block.as_mut()?;
        block.indented.get_or_insert(line.indent > block.indent);
        block.has_labels = true;
        Some(block.entity)
    }

    /// A label that does not say whose it is.
    fn relative(&mut self, line: Line<'a>, attr: Attr, value: &'a str) -> bool {
        let (root, has_subject) = (self.out.root(), self.state.labels_since_subject.is_some());
        let owner = self.state.block.filter(|block| match (block.opener, attr) {
            (Opener::Object | Opener::ServerSet, _) => true,
            (Opener::Heading, Attr::State) => self.out.roles(block.entity) != Roles::BYSTANDER,
            (Opener::Heading, Attr::Status | Attr::Dnssec) => block.indented == Some(true) && self.out.roles(block.entity) != Roles::BYSTANDER,
            (Opener::Heading, Attr::Created | Attr::Updated) => block.has_labels && (attr == Attr::Updated || self.out.roles(block.entity) != Roles::BYSTANDER),
            (Opener::Value, Attr::Created | Attr::Updated) => block.has_labels && block.opens_paragraph && has_subject && self.out.has(block.entity, Attr::Street),
            (Opener::Value, Attr::State) => self.out.has(block.entity, Attr::Street) || self.out.has(block.entity, Attr::City),
            (Opener::Value, Attr::Status | Attr::Dnssec) => false,
            _ => true,
        });
        match (owner, attr) {
            (_, Attr::Name) if !has_subject && owner.is_none() && is_host(value) => return self.domain(value, false),
            (None, Attr::Created | Attr::Updated | Attr::Status | Attr::Dnssec | Attr::State) => {
                self.leave_loose_block();
                self.write(line, root, if attr == Attr::State { Attr::Status } else { attr }, value);
                return true;
            }
            (None, Attr::Organization) if value.is_empty() => {
                self.open(line, Roles::REGISTRANT, Opener::Heading);
                return true;
            }
            (None, _) if value.is_empty() => return true,
            (None, _) if line.opens_paragraph && has_subject => self.open(line, Roles::NONE, Opener::Object),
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
            (Some(block), Attr::Name) if block.opener == Opener::Heading && self.out.has(block.entity, attr) => {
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
        let is_repeat = |entity: &EntityId| matches!(attr, Attr::Id | Attr::Name) && self.out.has(*entity, attr);
        let entity = latest.filter(|entity| !is_repeat(entity)).unwrap_or_else(|| self.new_entity(roles));
        let stays = |block: Block| block.entity == entity || block.opener == Opener::Object || roles == Roles::ABUSE;
        if !self.state.block.is_some_and(stays) {
            self.state.block = Some(Block { entity, opener: Opener::Value, indent: line.indent, opens_paragraph: false, indented: None, has_labels: false });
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
            Some(Block { opener: Opener::Heading, has_labels: true, entity, .. }) if is_reference || self.out.has(entity, Attr::Id) && roles == Roles::REGISTRAR => return,
            _ if is_reference => self.state.block = None,
            _ => {
                // `Registrant ID` and `Registrant` are about the same contact.
                let named = |entity: &EntityId| [Attr::Holder, Attr::Name, Attr::Line].iter().any(|attr| self.out.has(*entity, *attr));
                let begun = self.state.latest[roles.0.trailing_zeros() as usize].filter(|entity| !named(entity) && self.out.roles(*entity) == roles);
                let entity = begun.unwrap_or_else(|| self.new_entity(roles));
                self.state.block = Some(Block { entity, opener: Opener::Value, indent: line.indent, opens_paragraph: line.opens_paragraph, indented: None, has_labels: false });
                return self.push(entity, Attr::Holder, value);
            }
        }
        let entity = self.out.entity(roles);
        self.push(entity, Attr::Reference, value);
    }

    fn contact(&mut self, line: Line<'a>, label: Label, value: &'a str) {
        let named = label::read(value).filter(|own| own.joint == Joint::End && meaning::of(own.notions) == Meaning::Role);
        match named {
            Some(role) if line.opens_paragraph || self.state.block.is_none() => self.open(line, meaning::roles(role.notions), Opener::Heading),
            // A bare "Contact Information" is the public contact, who speaks for the holder.
            _ if value.is_empty() => self.open(line, if label.notions & INFO != 0 { Roles::ADMIN } else { Roles::BYSTANDER }, Opener::Heading),
            _ => _ = self.relative(line, Attr::Holder, value),
        }
    }

    fn object(&mut self, line: Line<'a>, label: Label, value: &'a str) {
        if label.notions & HOST_OBJECT != 0 && self.state.labels_since_subject.is_some() {
            self.own(line, label, Attr::Nameserver, value);
        } else if line.opens_paragraph {
            self.open(line, Roles::BYSTANDER, if label.notions & SERVER_SET != 0 { Opener::ServerSet } else { Opener::Object });
        }
    }
}

/// Whether the line is `Key: value` with a key that the tables lack.
fn has_unknown_label(line: &str) -> bool {
    let colon = line.bytes().take(60).position(|byte| byte == b':');
    line.starts_with('[') || colon.is_some_and(|at| !has_digit(&line[..at]) && line.as_bytes().get(at + 1).is_none_or(|next| *next <= b' '))
}
