//! Reads `.env` as people and their editors write it.
//!
//! dotenvy parses each value: its quotes, its escapes and a comment after them. Before that, the file is
//! decoded, and what dotenvy would wrongly take for syntax is escaped: a `$`, a backslash in a Windows path,
//! a space in a value without quotes. Each line is parsed by itself, and a wrong one is an error only when
//! its setting is asked for, since the file may be shared with other programs.

use std::borrow::Cow;
use std::collections::HashMap;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::settings::PREFIX;
use super::values::Parsed;

/// In these, `Team #1` may be the whole value. In all others a space ends it.
const MAY_HOLD_SPACES: [&str; 5] =
    ["APP_NAME", "MAIL_FROM", "MAIL_TEMPLATES_DIR", "SUPABASE_JWT_SECRET", "JWT_SECRET"];

#[derive(Default)]
pub struct EnvFile(HashMap<String, Entry>);

pub struct Entry {
    pub line: usize,
    pub value: Parsed<String>,
    pub guessed_encoding: bool,
}

impl EnvFile {
    /// The file, and a message for each line that is no setting at all.
    pub fn parse(bytes: &[u8]) -> (Self, Vec<String>) {
        let mut file = Self(HashMap::new());
        let mut problems = Vec::new();
        let lines = decode_lines(bytes);
        let mut number = 0;
        while let Some((text, guessed_encoding)) = lines.get(number) {
            number += 1;
            let text = text.trim_matches(is_blank);
            if text.is_empty() || text.starts_with(['#', ';']) || name_in(text).is_some() {
                continue;
            }
            let Some((name, raw)) = assignment(text) else {
                problems.push(format!("line {number} is neither NAME=value nor a # comment"));
                continue;
            };
            let value = parse_value(&name, raw).and_then(|value| {
                if *guessed_encoding && !looks_western(&value) {
                    return Err(
                        "is not UTF-8, and its encoding cannot be told; save the file as UTF-8".into()
                    );
                }
                Ok(value)
            });
            file.insert(
                name,
                Entry { line: number, value, guessed_encoding: *guessed_encoding && !raw.is_ascii() },
            );
            number += continuation_lines(raw, &lines[number..]);
        }
        (file, problems)
    }

    pub fn get(&self, name: &str) -> Option<&Entry> {
        self.0.get(name)
    }

    fn insert(&mut self, name: String, entry: Entry) {
        if entry.value.as_ref().is_ok_and(String::is_empty) {
            return;
        }
        let (line, value) = (entry.line, entry.value.clone());
        let first = self.0.entry(name).or_insert(entry);
        // dotenvy takes the first and a shell the last, so the author may have meant either.
        if first.value != value {
            first.value =
                Err(format!("is set again, to something else, on line {line}; remove one of the two"));
        }
    }
}

/// Each line, and whether its encoding is a guess.
fn decode_lines(bytes: &[u8]) -> Vec<(String, bool)> {
    let (encoding, bom) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, _, ..] => (UTF_16BE, 0),
        [_, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let mut bytes = Cow::Borrowed(&bytes[bom..]);
    if encoding != UTF_8 {
        bytes = encoding.decode_without_bom_handling(&bytes).0.into_owned().into_bytes().into();
    }
    bytes
        .split(|&b| b == b'\n')
        .flat_map(|line| line.trim_ascii_end().split(|&b| b == b'\r'))
        .map(|line| match std::str::from_utf8(line) {
            Ok(text) => (text.to_owned(), false),
            Err(_) => (WINDOWS_1252.decode_without_bom_handling(line).0.into_owned(), true),
        })
        .collect()
}

/// Western text has an accented letter here and there. Other code pages come out as symbols, or as
/// runs of accented letters.
fn looks_western(text: &str) -> bool {
    let is_usual = |c: char| {
        matches!(c, 'À'..='ÿ' | 'œ' | '‘' | '’' | '“' | '”' | '–' | '—' | '€' | '«' | '»' | '\u{a0}')
    };
    text.split(|c: char| c.is_ascii()).all(|run| run.chars().count() <= 2 && run.chars().all(is_usual))
}

/// Joined files carry a byte-order mark in their middle, and DOS tools end a file with Ctrl-Z.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

fn assignment(line: &str) -> Option<(String, &str)> {
    let (left, raw) = line.split_once('=')?;
    Some((name_in(left)?, raw))
}

/// A name on a line by itself sets nothing: Docker and a shell take its value from the environment.
fn name_in(text: &str) -> Option<String> {
    let words: Vec<&str> = text.split(is_blank).filter(|word| !word.is_empty()).collect();
    let ([name] | ["export" | "set", name]) = words[..] else {
        return None;
    };
    let name = name.strip_prefix("$env:").unwrap_or(name);
    let is_name = name.chars().all(|c| c.is_ascii_alphanumeric() || "_.-".contains(c));
    is_name.then(|| name.to_owned())
}

fn parse_value(name: &str, raw: &str) -> Parsed<String> {
    let line = format!("V={}\n", escape(name, raw)?.trim_end());
    // dotenvy's error quotes the line, which may hold a secret.
    let Some(Ok((_, value))) = dotenvy::from_read_iter(line.as_bytes()).next() else {
        return Err("has text after its closing quote; put single quotes around the whole value".into());
    };
    if value.contains(['\0', char::REPLACEMENT_CHARACTER]) {
        return Err("holds characters that cannot be read; save the file as UTF-8".into());
    }
    Ok(value.trim_matches(is_blank).to_owned())
}

/// Only `\"`, `\\` and `\$` stay escapes, and only in double quotes.
fn escape(name: &str, raw: &str) -> Parsed<String> {
    let literal = |text: &str| text.replace('\\', r"\\").replace('"', r#"\""#).replace('$', r"\$");
    let text = raw.trim_matches(is_blank);
    let Some(quote) = closing_quote(text) else {
        return Ok(format!("\"{}\"", literal(without_comment(name, raw)?)));
    };
    let (inner, rest) = split_at_quote(text, quote).ok_or("opens a quote that does not close on its line")?;
    // In `"Acme, Inc." <a@b.c>` the quotes belong to the value.
    if rest.starts_with('<') {
        let quoted_name = &text[..text.len() - rest.len()];
        return Ok(format!("\"{}{}\"", literal(quoted_name), literal(without_comment(name, rest)?)));
    }
    let keep_escapes = |part: &str| literal(part).replace(r#"\\\""#, r#"\""#).replace(r"\\\$", r"\$");
    let inner = match quote {
        '"' => inner.split(r"\\").map(keep_escapes).collect::<Vec<_>>().join(r"\\"),
        _ => literal(inner),
    };
    Ok(format!("\"{inner}\" {}", if rest.starts_with(';') { "" } else { rest }))
}

fn without_comment<'a>(name: &str, raw: &'a str) -> Parsed<&'a str> {
    let may_hold_spaces = MAY_HOLD_SPACES.contains(&name.strip_prefix(PREFIX).unwrap_or(name));
    let starts_comment = |&(at, mark): &(usize, &str)| {
        let before = raw[..at].trim_end_matches(is_blank);
        before.len() < at && (mark == "#" || !may_hold_spaces || before.ends_with('>'))
    };
    let Some((at, _)) = raw.match_indices(['#', ';']).find(starts_comment) else {
        return Ok(raw.trim_matches(is_blank));
    };
    let (value, comment) = (raw[..at].trim_matches(is_blank), &raw[at + 1..]);
    let reads_as_comment = comment.is_empty() || comment.starts_with(is_blank) || comment.starts_with('#');
    if may_hold_spaces && !reads_as_comment && !value.ends_with('>') {
        return Err("has a # that may or may not start a comment; put quotes around the value".into());
    }
    Ok(value)
}

/// The quote that would end this text, if it starts with one. Word processors curl them.
fn closing_quote(text: &str) -> Option<char> {
    match text.chars().next()? {
        quote @ ('"' | '\'') => Some(quote),
        '“' => Some('”'),
        '‘' => Some('’'),
        _ => None,
    }
}

/// What is inside the quotes and what follows them.
fn split_at_quote(text: &str, quote: char) -> Option<(&str, &str)> {
    let (body, mut is_escaped) = (text.strip_prefix(|_| true)?, false);
    let (inner, rest) = body.split_once(|c| {
        let is_end = c == quote && !is_escaped;
        is_escaped = quote == '"' && c == '\\' && !is_escaped;
        is_end
    })?;
    Some((inner, rest.trim_start_matches(is_blank)))
}

/// How many of the next lines are the rest of a quoted value, such as another program's PEM key.
fn continuation_lines(raw: &str, next: &[(String, bool)]) -> usize {
    let text = raw.trim_matches(is_blank);
    let Some(quote) = closing_quote(text).filter(|&quote| split_at_quote(text, quote).is_none()) else {
        return 0;
    };
    // A quote left open by mistake must not swallow the settings below it.
    let is_setting =
        |line: &str| assignment(line).is_some_and(|(_, raw)| !raw.trim_matches(['=', quote]).is_empty());
    next.iter()
        .take_while(|(line, _)| !is_setting(line))
        .position(|(line, _)| line.trim_end().ends_with(quote))
        .map_or(0, |last| last + 1)
}
