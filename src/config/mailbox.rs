//! An address with an optional name, as in `MAIL_FROM`.

use std::fmt;
use std::net::IpAddr;

use email_address::EmailAddress;

#[derive(Clone, Debug)]
pub struct Mailbox {
    pub name: Option<String>,
    pub address: String,
}

impl Mailbox {
    /// None unless the address is valid by RFC 5321. Its domain may be international.
    pub fn new(name: Option<String>, address: &str) -> Option<Self> {
        let (local_part, domain) = address.rsplit_once('@')?;
        let is_domain = |domain: &str| {
            EmailAddress::is_valid_domain(domain) || domain.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
        };
        let is_valid = !address.contains(char::is_control)
            && EmailAddress::is_valid_local_part(local_part)
            && (is_domain(domain) || idna::domain_to_ascii(domain).is_ok_and(|ascii| is_domain(&ascii)));
        is_valid.then(|| Self { name, address: address.to_owned() })
    }

    pub fn domain(&self) -> &str {
        self.address.rsplit('@').next().unwrap_or_default()
    }
}

/// A retry through Resend must have the same body in every release. The first ones quote a name with a 9.
impl fmt::Display for Mailbox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let address = &self.address;
        match self.name.as_deref().map(str::trim).filter(|name| !name.is_empty()) {
            None => f.write_str(address),
            Some(name) if name.contains(|c| "()<>[]:;@\\,.\"9".contains(c)) => {
                write!(f, "\"{}\" <{address}>", name.replace('\\', "\\\\").replace('"', "\\\""))
            }
            Some(name) => write!(f, "{name} <{address}>"),
        }
    }
}
