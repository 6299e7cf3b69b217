//! A mail as its reader sees it, whichever way it was sent.

use mailparse::MailHeaderMap;
use xtask::doubles::{resend, smtp_sink};

use super::CLIENT_APP_URL;

#[derive(Clone, Debug)]
pub struct Mail {
    pub from: String,
    /// The envelope's recipients, so that a blind copy shows too.
    pub to: Vec<String>,
    pub subject: String,
    /// Empty when the part is missing, as is `html`.
    pub text: String,
    pub html: String,
    /// In lower case. Empty for Resend, which writes the headers itself.
    pub header_names: Vec<String>,
}

impl Mail {
    /// The token of its setup link, if it has one.
    pub fn token(&self) -> Option<String> {
        let start = format!("{CLIENT_APP_URL}/set-password?token=");
        let (_, rest) = self.text.split_once(&start)?;
        Some(rest.chars().take_while(char::is_ascii_alphanumeric).collect())
    }
}

impl From<resend::Mail> for Mail {
    fn from(mail: resend::Mail) -> Self {
        Self {
            from: mail.from,
            to: mail.to,
            subject: mail.subject,
            text: mail.text.unwrap_or_default(),
            html: mail.html.unwrap_or_default(),
            header_names: Vec::new(),
        }
    }
}

impl From<smtp_sink::RawMail> for Mail {
    fn from(raw: smtp_sink::RawMail) -> Self {
        let parsed = mailparse::parse_mail(&raw.data).expect("the mail is well-formed");
        let header = |name| parsed.headers.get_first_value(name).unwrap_or_default();
        let part = |kind: &str| {
            let part = parsed.parts().find(|part| part.ctype.mimetype == kind);
            part.map(|part| part.get_body().unwrap()).unwrap_or_default()
        };
        let names = parsed.headers.iter().map(|h| h.get_key().to_lowercase());
        Self {
            from: header("From"),
            subject: header("Subject"),
            text: part("text/plain"),
            html: part("text/html"),
            header_names: names.collect(),
            to: raw.to,
        }
    }
}
