//! The one spelling of an address under which its account is kept.

use serde::Serialize;

use crate::error::{Code, Error, Result};

/// Lower-case ASCII that both Supabase Auth and a mail server accept.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct EmailAddress(String);

impl EmailAddress {
    /// Reads an address as people type and paste it, `Ann <ann@x.test>` included.
    pub fn parse(input: &str) -> Result<Self> {
        if input.len() > 1000 {
            return Err(invalid("is too long"));
        }
        let bare = without_scheme(without_name(trim(input))?);
        let (local, domain) = bare.split_once('@').ok_or_else(|| invalid("has no @"))?;
        if domain.contains('@') {
            return Err(invalid("has more than one @"));
        }
        let address = format!("{}@{}", local_part(local)?, ascii_domain(domain)?);
        if address.len() > 254 {
            return Err(invalid("is too long"));
        }
        Ok(Self(address))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

fn invalid(problem: &str) -> Error {
    Code::InvalidEmail.because(format!("The address {problem}."))
}

/// Copying from a page or a spreadsheet brings invisible characters along.
fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace()
            || matches!(c, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{feff}')
    })
}

/// The name of `Ann <ann@x.test>`, without any quotes.
pub(super) fn display_name(input: &str) -> Option<String> {
    let (name, _) = name_and_address(trim(input))?;
    Some(inside_quotes(name).map_or_else(|| name.to_owned(), |inner| inner.replace("\\\"", "\"")))
}

fn name_and_address(text: &str) -> Option<(&str, &str)> {
    let (name, address) = text.strip_suffix('>')?.rsplit_once('<')?;
    Some((trim(name), trim(address)))
}

fn inside_quotes(name: &str) -> Option<&str> {
    name.strip_prefix('"')?.strip_suffix('"')
}

fn without_name(text: &str) -> Result<&str> {
    let Some((name, address)) = name_and_address(text) else {
        return Ok(text);
    };
    let is_one_name = match inside_quotes(name) {
        Some(inner) => !inner.replace("\\\"", "").contains('"'),
        None => !name.contains(['@', '<', '>']) || name.eq_ignore_ascii_case(without_scheme(address)),
    };
    // Taking the last of several addresses would silently drop the others.
    if !is_one_name || name.contains(char::is_control) {
        return Err(invalid("must be one address, on one line"));
    }
    Ok(address)
}

fn without_scheme(text: &str) -> &str {
    match text.split_at_checked("mailto:".len()) {
        Some((scheme, address)) if scheme.eq_ignore_ascii_case("mailto:") => address,
        _ => text,
    }
}

fn local_part(local: &str) -> Result<String> {
    let allowed = |c: char| c.is_ascii_alphanumeric() || ".!#$%&'*+/=?^_`{|}~-".contains(c);
    if !local.chars().all(allowed) {
        return Err(invalid("has a space, an accent or another unusable character before the @"));
    }
    if local.split('.').any(str::is_empty) {
        return Err(invalid("has nothing, or a misplaced dot, before the @"));
    }
    if local.len() > 64 {
        return Err(invalid("has more than 64 characters before the @"));
    }
    Ok(local.to_ascii_lowercase())
}

fn ascii_domain(domain: &str) -> Result<String> {
    let is_label = |label: &str| {
        (1..=63).contains(&label.len())
            && label.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-')
            && !label.starts_with('-')
            && !label.ends_with('-')
    };
    idna::domain_to_ascii(domain)
        .ok()
        .filter(|ascii| ascii.contains('.') && ascii.split('.').all(is_label))
        .ok_or_else(|| invalid("has no valid domain after the @"))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::domain::seeded;

    fn parsed(input: &str) -> Option<String> {
        EmailAddress::parse(input).ok().map(|address| address.0)
    }

    #[test]
    fn spellings_of_an_address_give_the_same_one() {
        for (input, expected) in [
            ("  Ann@X.Test\n", "ann@x.test"),
            ("\u{feff}ann@x.test\u{a0}", "ann@x.test"),
            ("Ann <ann@x.test>", "ann@x.test"),
            ("Lee, Ann < ann@x.test >", "ann@x.test"),
            ("\"Ann <@home>\" <ann@x.test>", "ann@x.test"),
            ("ann@x.test <mailto:ann@x.test>", "ann@x.test"),
            ("ann@x.test <Ann@x.test>", "ann@x.test"),
            ("a@BÜCHER.example", "a@xn--bcher-kva.example"),
            ("a_b+tag@x.test", "a_b+tag@x.test"),
            ("o'neil@x.test", "o'neil@x.test"),
        ] {
            assert_eq!(parsed(input).as_deref(), Some(expected), "{input:?}");
        }
    }

    #[test]
    fn what_auth_or_a_mail_server_would_refuse_is_refused() {
        for input in [
            "",
            "ann",
            "@x.test",
            "a@",
            "a@x",
            "ö@x.test",
            "\u{212a}@x.test",
            "a@x.test.",
            "a@-x.test",
            "a@x_y.test",
            "\"a b\"@x.test",
            "a@[1.2.3.4]",
            "a..b@x.test",
            ".a@x.test",
            "a\0@x.test",
            "a@x.test, b@x.test",
            "a@x.test, B <b@x.test>",
            "\"A\" <a@x.test>, \"B\" <b@x.test>",
            "a@x.test\r\nBcc: b@x.test",
        ] {
            assert_eq!(parsed(input), None, "{input:?}");
        }
    }

    const ADDRESS: &str = "[a-z0-9_+'/=-]{1,12}(\\.[a-z0-9]{1,8})?@[a-z0-9]{1,12}\\.[a-z]{2,6}";

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn case_spaces_and_a_name_change_nothing(address in ADDRESS, name in "[A-Za-zé ,.]{0,20}", space in "[ \t\n]{0,3}") {
            let upper = address.to_uppercase();
            prop_assert_eq!(parsed(&format!("{space}{upper}{space}")), Some(address.clone()));
            prop_assert_eq!(parsed(&format!("{name}<{upper}>{space}")), Some(address));
        }

        #[test]
        fn whatever_is_accepted_is_mailable_and_parses_to_itself(
            input in prop_oneof![".*", "[a-cK.<>\" +é]{0,6}@[a-c.ßüİ。_>-]{0,8}", "[a-c]{1,3}@\\PC{1,4}\\.[a-c]{2}"]
        ) {
            if let Some(address) = parsed(&input) {
                prop_assert!(address.is_ascii() && address == address.to_lowercase());
                prop_assert!(email_address::EmailAddress::is_valid(&address));
                prop_assert_eq!(parsed(&address), Some(address));
            }
        }
    }
}
