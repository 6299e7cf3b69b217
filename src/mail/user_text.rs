//! Keeps what users wrote from being anything but text in a mail.

/// Longer names are shortened, as a subject is a header.
const MAX_NAME_CHARS: usize = 150;

/// Users choose names, so one must not be able to start a line or turn the text around it backwards.
pub fn name(text: &str) -> String {
    let text = one_line(&text.replace(is_bidi_control, ""));
    match text.char_indices().nth(MAX_NAME_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

pub fn one_line(text: &str) -> String {
    let is_break = |c: char| c.is_control() || matches!(c, ' ' | '\u{2028}' | '\u{2029}');
    text.split(is_break).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// A personal message keeps its line breaks and tabs.
pub fn lines(text: &str) -> String {
    text.replace(['\u{b}', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}'], "\n")
        .replace(|c: char| is_bidi_control(c) || (c.is_control() && !matches!(c, '\n' | '\t')), "")
}

pub fn lines_as_html(text: &str) -> String {
    [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&#39;"), ("\n", "<br>\n")]
        .into_iter()
        .fold(lines(text), |html, (from, to)| html.replace(from, to))
}

fn is_bidi_control(c: char) -> bool {
    matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
