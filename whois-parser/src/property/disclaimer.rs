//! Extracts the server's legal notice.

use super::notes;
use crate::index::{Index, Note, NoteKind};
use crate::tables::phrases::LEGAL;

/// Returns the legal notice, with each paragraph on one line. If several servers' replies have a
/// notice, returns only the first notice.
pub(crate) fn read(index: &Index) -> Option<String> {
    // An answer about a network may list larger, enclosing networks first. The notice is then above
    // those networks and not in the selected record, so search the whole text.
    let of_network = || index.parts().any(|part| part.is_network()).then(|| joined(index.notes()));
    of_network().unwrap_or_else(|| index.parts().find_map(|part| joined(part.notes())))
}

fn joined<'a>(notes: impl Iterator<Item = Note<'a>>) -> Option<String> {
    let (mut text, mut last) = (String::new(), "");
    for note in notes.filter(is_legal) {
        // Skip a repeated paragraph. ARIN prints the same notice above and below its answer.
        if std::mem::replace(&mut last, note.text) == note.text {
            continue;
        }
        text.reserve(note.text.len() + 1);
        if !text.is_empty() {
            text.push('\n');
        }
        notes::push_joined_lines(&mut text, note.text);
    }
    Some(text).filter(|text| !text.is_empty())
}

fn is_legal(note: &Note<'_>) -> bool {
    match note.kind {
        NoteKind::Notice => true,
        NoteKind::Plain => note.text.len() > 40 && LEGAL.occurs_in(note.text),
        NoteKind::Title => false,
    }
}
