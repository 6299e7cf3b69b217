//! Builds the link and the words of a queued mail. The same row always gives the same mail.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::templates::{Facts, Templates};
use super::transport::Message;
use crate::config::MailConfig;
use crate::domain::SetupToken;
use crate::supabase::QueuedMail;

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');

pub struct Composer {
    templates: Templates,
    /// From the settings alone: a request's `Host` header never has a say in a link.
    portal: String,
}

impl Composer {
    pub fn new(config: &MailConfig, templates: Templates) -> Self {
        Self { templates, portal: config.client_app_url.as_str().trim_end_matches('/').to_owned() }
    }

    pub fn compose(
        &self,
        mail: &QueuedMail,
        token: Option<&SetupToken>,
    ) -> Result<Message, minijinja::Error> {
        let link = match token {
            Some(token) => format!("{}/set-password?token={}", self.portal, token.expose()),
            None => format!("{}/tablo/{}", self.portal, utf8_percent_encode(&mail.tablo_id, RESERVED)),
        };
        let content = self.templates.render(&Facts {
            kind: mail.kind,
            locale: mail.locale.as_deref(),
            email: &mail.email,
            tablo_name: &mail.tablo_name,
            inviter_name: mail.inviter_name.as_deref(),
            expires_at: mail.expires_at,
            link: &link,
        })?;
        Ok(Message { id: mail.id, to: mail.email.clone(), content })
    }
}
