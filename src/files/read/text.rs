//! The one place where bytes become text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::invalid;
use crate::error::Result;

/// UTF-8 or UTF-16, with or without a byte-order mark. Every kind of line end becomes `\n`.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let (encoding, mark) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err(invalid("the file is UTF-32; save it as UTF-8")),
        [0x89, b'P', b'N', b'G', ..]
        | [b'P', b'1'..=b'6', b'\n' | b'\r' | b' ', ..]
        | [b'B', b'M', _, _, _, _, 0, ..]
        | [0xff, 0xd8, ..] => {
            return Err(invalid("this is an image, which has no scale; give the map's YAML file instead"));
        }
        [b'P', b'K', 3, 4, ..] => {
            return Err(invalid("this is a workbook or an archive; save it as CSV, or unpack it"));
        }
        // Every format here begins with an ASCII character, half of which is zero in UTF-16.
        [1..0x80, 0, ..] => (UTF_16LE, 0),
        [0, 1..0x80, ..] => (UTF_16BE, 0),
        _ => Encoding::for_bom(bytes).unwrap_or((UTF_8, 0)),
    };
    let (mut text, is_malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    if is_malformed {
        let line = line_of(&text, text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
        return Err(invalid(format!("line {line} is not {} text; save the file as UTF-8", encoding.name())));
    }
    // Tools that add a mark may add a second, and DOS ones end a file with Ctrl-Z.
    let trimmed = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if trimmed.trim().is_empty() {
        return Err(invalid("the file is empty"));
    }
    // Text copied from a document may come with the fence around it. The first line stays, to keep the count.
    let fenced = trimmed.strip_prefix("```").and_then(|rest| rest[rest.find('\n')?..].trim_end().strip_suffix("```"));
    let trimmed = fenced.unwrap_or(trimmed);
    Ok(if trimmed.len() == text.len() { text } else { trimmed.to_owned().into() })
}

/// The line, from 1, that holds the byte at `offset`.
pub fn line_of(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}
