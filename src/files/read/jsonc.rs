//! JSON with comments and trailing commas.

use jsonc_parser::tokens::Token;
use jsonc_parser::{Scanner, ScannerOptions};
use serde::de::DeserializeOwned;

use super::{invalid, text};
use crate::error::Result;
use crate::scenario::json;

pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    json::from_slice(text.as_bytes()).or_else(|_| json::from_slice(&blank_extras(text)?))
}

/// Overwrites what strict JSON forbids with spaces, so that errors keep their line and column.
fn blank_extras(text: &str) -> Result<Vec<u8>> {
    let mut strict = text.as_bytes().to_vec();
    let mut blank = |span: std::ops::Range<usize>| json::blank(&mut strict[span]);
    let mut scanner = Scanner::new(text, &ScannerOptions::default());
    let (mut comma, mut after_value, mut gap) = (None, false, 0);
    loop {
        let token = match scanner.scan() {
            Ok(Some(token)) => token,
            Ok(None) => break,
            Err(error) if text.get(error.range().start..).is_some_and(|rest| rest.starts_with(['“', '”', '„'])) =>
            {
                let line = text::line_of(text, error.range().start);
                return Err(invalid(format!("line {line} has curly quotation marks; JSON needs straight ones")));
            }
            // The strict parser reports it, and knows the field.
            Err(_) => break,
        };
        let span = scanner.token_start()..scanner.token_end();
        // Text pasted from a web page is indented with no-break spaces.
        blank(gap..span.start);
        gap = span.end;
        match token {
            Token::CommentLine(_) | Token::CommentBlock(_) => {
                blank(span);
                continue;
            }
            Token::CloseBrace | Token::CloseBracket => comma.take().into_iter().for_each(&mut blank),
            Token::Comma if after_value => comma = Some(span),
            _ => comma = None,
        }
        after_value = !matches!(token, Token::Comma | Token::Colon | Token::OpenBrace | Token::OpenBracket);
    }
    Ok(strict)
}
