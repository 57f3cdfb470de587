//! The server's legal notice.

use super::notes;
use crate::index::{Index, Note, NoteKind};
use crate::tables::phrases::LEGAL;

/// The legal paragraphs of the first server that has any, each on one line.
pub(crate) fn read(index: &Index) -> Option<String> {
    // A network's notice stands above the blocks that enclose it, whose parts are left out.
    let of_network = || index.parts().any(|part| part.is_network()).then(|| joined(index.notes()));
    of_network().unwrap_or_else(|| index.parts().find_map(|part| joined(part.notes())))
}

fn joined<'a>(notes: impl Iterator<Item = Note<'a>>) -> Option<String> {
    let (mut text, mut last) = (String::new(), "");
    for note in notes.filter(is_legal) {
        // ARIN has the same notice above and below its answer.
        if std::mem::replace(&mut last, note.text) == note.text {
            continue;
        }
        text.reserve(note.text.len() + 1);
        if !text.is_empty() {
            text.push('\n');
        }
        notes::push_on_one_line(&mut text, note.text);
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
