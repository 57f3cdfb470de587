//! Reads a list line by line, and decodes each line to UTF-8.

use super::{code_page, looks_like_answer};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};
use std::sync::{Arc, OnceLock};

pub(super) const MAX_LINE_BYTES: usize = 64 << 10;

/// The number of bytes that the reader reads ahead to guess the file's encoding. Reading ahead
/// starts after the first line that is not valid UTF-8.
const SAMPLE_BYTES: usize = 256 << 10;

/// The encoding that the program guessed for the `--input` file. The program guesses only when it
/// meets a line that is not UTF-8, so the `OnceLock` stays empty for a UTF-8 file.
pub(crate) type GuessedEncoding = Arc<OnceLock<&'static Encoding>>;

pub(super) struct Lines {
    source: BufReader<Box<dyn Read + Send>>,
    ahead: VecDeque<io::Result<Vec<u8>>>,
    guess: GuessedEncoding,
    /// Whether the input starts like a WHOIS or RDAP answer.
    pub(super) looks_like_answer: bool,
}

impl Lines {
    /// Creates a reader for `source`. The first rule that applies chooses the encoding:
    ///
    /// 1. If `source` starts with a byte-order mark, that mark identifies the encoding.
    /// 2. If `encoding` (the value of `--encoding`) is set, it is used.
    /// 3. If one of the first two bytes is zero, the encoding is UTF-16.
    /// 4. Otherwise, the encoding is UTF-8. If a line is not valid UTF-8, the reader guesses a
    ///    legacy encoding such as Windows-1252.
    ///
    /// Fails if `source` starts like a ZIP archive or an Excel workbook.
    pub(super) fn new(
        source: Box<dyn Read + Send>,
        encoding: Option<&'static Encoding>,
        guess: GuessedEncoding,
    ) -> io::Result<Self> {
        let mut source = BufReader::new(source);
        let unmarked = match source.fill_buf()? {
            [1..0x80, 0, ..] => Some(UTF_16LE),
            [0, 1..0x80, ..] => Some(UTF_16BE),
            [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
                return Err(io::Error::other(
                    "it is a workbook or an archive; save the sheet as CSV",
                ));
            }
            _ => None,
        };
        let looks_like_answer = looks_like_answer(source.buffer());
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(encoding.or(unmarked))
            .bom_override(true)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(source);
        Ok(Self {
            source: BufReader::new(Box::new(decoded)),
            ahead: VecDeque::new(),
            guess,
            looks_like_answer,
        })
    }

    /// Returns the next line without its line ending. CR and LF each count as a line ending, so a
    /// line that ends in CRLF is followed by an extra empty line.
    ///
    /// A file may mix UTF-8 with one legacy encoding, such as Windows-1252. The reader uses the
    /// guessed legacy encoding only for lines that are not valid UTF-8.
    pub(super) fn next(&mut self) -> io::Result<Option<String>> {
        let Some(bytes) = self.ahead.pop_front().or_else(|| self.read().transpose()) else {
            return Ok(None);
        };
        Ok(Some(String::from_utf8(bytes?).unwrap_or_else(|error| self.decode(error.as_bytes()))))
    }

    pub(super) fn put_back(&mut self, lines: &[String]) {
        lines.iter().rev().for_each(|line| self.ahead.push_front(Ok(line.as_bytes().to_vec())));
    }

    fn decode(&mut self, line: &[u8]) -> String {
        let as_utf8 = String::from_utf8_lossy(line);
        if code_page::has_name_in_utf8(&as_utf8) {
            return as_utf8.into_owned();
        }
        let guess = Arc::clone(&self.guess);
        let encoding = guess.get_or_init(|| code_page::guess(&self.sample_from(line)));
        code_page::replace_garbled(&encoding.decode_without_bom_handling(line).0)
    }

    /// Returns a sample of text for guessing the encoding. Reads [`SAMPLE_BYTES`] bytes ahead, and
    /// collects the lines that are not valid UTF-8. The `first` argument becomes the first line of
    /// the sample.
    ///
    /// Reading ahead loses no lines: they are queued, and [`Self::next`] returns them later.
    fn sample_from(&mut self, first: &[u8]) -> Vec<u8> {
        let (mut sample, mut seen) = ([first, b"\n"].concat(), 0);
        while seen < SAMPLE_BYTES
            && let Some(line) = self.read().transpose()
        {
            seen += line.as_ref().map_or(SAMPLE_BYTES, |line| line.len() + 1);
            if let Ok(line) = &line
                && str::from_utf8(line).is_err()
            {
                sample.extend(line.iter().chain(b"\n"));
            }
            self.ahead.push_back(line);
        }
        sample
    }

    fn read(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut line = Vec::new();
        loop {
            let buffer = self.source.fill_buf()?;
            if buffer.is_empty() {
                return Ok((!line.is_empty()).then_some(line));
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let length = end.unwrap_or(buffer.len());
            line.extend_from_slice(&buffer[..length]);
            self.source.consume(length + usize::from(end.is_some()));
            if line.len() > MAX_LINE_BYTES {
                return Err(io::Error::other("a line is longer than the limit of 64 KiB"));
            }
            if end.is_some() {
                return Ok(Some(line));
            }
        }
    }
}
