//! Splits SQL into statements, however it is formatted.

/// Outside strings, a statement has no comments, no quotes round names, and single spaces. `sql` is in lower case.
pub fn statements(sql: &str) -> Vec<String> {
    let (mut all, mut statement, mut rest) = (Vec::new(), String::new(), sql);
    while let Some(sign) = rest.chars().next() {
        let through =
            |start: usize, end: &str| rest[start..].find(end).map_or(rest.len(), |at| start + at + end.len());
        let (length, is_space) = match sign {
            '-' if rest.starts_with("--") => (through(2, "\n"), true),
            '/' if rest.starts_with("/*") => (through(2, "*/"), true),
            '"' => (through(1, "\""), false),
            '\'' if statement.trim_end_matches(is_in_name).len() + 1 == statement.len()
                && statement.ends_with('e') =>
            {
                (escaped_string_length(rest), false)
            }
            '\'' => (through(1, "'"), false),
            '$' => (dollar_tag(rest).map_or(1, |tag| through(tag.len(), tag)), false),
            _ => (sign.len_utf8(), sign.is_whitespace() || sign == '\u{feff}'),
        };
        let (token, after) = rest.split_at(length);
        match sign {
            ';' => all.push(std::mem::take(&mut statement).trim().to_owned()),
            '"' => statement += token.trim_matches('"'),
            _ if !is_space => statement += token,
            _ if !statement.ends_with(' ') => statement.push(' '),
            _ => {}
        }
        rest = after;
    }
    all.push(statement.trim().to_owned());
    all
}

fn is_in_name(sign: char) -> bool {
    sign.is_alphanumeric() || sign == '_'
}

/// `$$` or `$body$`, if the text starts with one.
fn dollar_tag(text: &str) -> Option<&str> {
    let after_name = text[1..].trim_start_matches(is_in_name);
    after_name.starts_with('$').then(|| &text[..=text.len() - after_name.len()])
}

/// Of a string after `e`, in which a backslash escapes a quote.
fn escaped_string_length(text: &str) -> usize {
    let mut is_escaped = false;
    let end = text[1..].find(|sign| {
        let ends = sign == '\'' && !is_escaped;
        is_escaped = sign == '\\' && !is_escaped;
        ends
    });
    end.map_or(text.len(), |at| at + 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_semicolon_outside_comments_and_quotes_ends_a_statement() {
        let sql = "\u{feff}-- it's; off\ncreate\n  /* ; */ schema \"a\".\"é;\"; do $x$ a; $$ b; $x$;\
                   select e'\\';', date'\\', $1; select 'open;";
        let expected =
            ["create schema a.é;", "do $x$ a; $$ b; $x$", "select e'\\';', date'\\', $1", "select 'open;"];
        assert_eq!(statements(sql), expected);
    }
}
