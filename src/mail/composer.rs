//! Builds the link and the words of a queued mail. The same row always gives the same mail.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::message::Message;
use super::templates::{Facts, Templates};
use crate::config::{MailConfig, Mailbox, ReplyTo, TABLO_ID, TOKEN};
use crate::domain::{EmailAddress, SetupToken};
use crate::supabase::{MailKind, QueuedMail};

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');
const RESERVED_IN_ADDRESS: &AsciiSet = &RESERVED.remove(b'@');

pub struct Composer {
    pub templates: Templates,
    /// From the settings alone: a request's `Host` header never has a say in a link.
    portal: String,
    tablo_path: String,
    setup_path: String,
    reply_to: Option<ReplyTo>,
}

impl Composer {
    pub fn new(config: &MailConfig, templates: Templates) -> Self {
        Self {
            templates,
            tablo_path: config.tablo_path.clone(),
            setup_path: config.setup_path.clone(),
            reply_to: config.reply_to.clone(),
            portal: config.client_app_url.as_str().trim_end_matches('/').to_owned(),
        }
    }

    /// An access notification for a made-up tablo, marked as a test.
    pub fn test_mail(&self, to: &EmailAddress) -> Result<Message, minijinja::Error> {
        let facts = Facts { link: &self.portal, ..Facts::sample(MailKind::Notification, None, to.as_str()) };
        let mut content = self.templates.render(&facts)?;
        content.subject.insert_str(0, "[guestpass test] ");
        Ok(Message {
            id: uuid::Uuid::new_v4(),
            to: to.as_str().to_owned(),
            reply_to: self.reply_to(None),
            is_automatic: false,
            content,
        })
    }

    pub fn compose(
        &self,
        mail: &QueuedMail,
        token: Option<&SetupToken>,
    ) -> Result<Message, minijinja::Error> {
        let link = match (token, &mail.client_email) {
            (Some(token), _) => format!("{}{}", self.portal, self.setup_path.replace(TOKEN, token.expose())),
            // guestpass knows no page of the main app, and the portal is not for members.
            (None, Some(client)) => format!("mailto:{}", utf8_percent_encode(client, RESERVED_IN_ADDRESS)),
            (None, None) => {
                let id = utf8_percent_encode(&mail.tablo_id, RESERVED).to_string();
                format!("{}{}", self.portal, self.tablo_path.replace(TABLO_ID, &id))
            }
        };
        let offset = |minutes: Option<i32>| minutes.filter(|_| mail.body_version >= 2).unwrap_or(0);
        let content = self.templates.render(&Facts {
            kind: mail.kind,
            locale: mail.locale.as_deref(),
            email: &mail.email,
            name: mail.name.as_deref(),
            has_linked_identity: mail.has_linked_identity,
            tablo_name: &mail.tablo_name,
            inviter_name: mail.inviter_name.as_deref(),
            expires_at: mail.expires_at,
            access_ends_at: mail.access_ends_at,
            expires_offset: offset(mail.expires_offset),
            access_ends_offset: offset(mail.access_ends_offset),
            role: mail.role.as_deref(),
            message: mail.message.as_deref(),
            client_email: mail.client_email.as_deref(),
            link: &link,
        })?;
        let reply_to = self.reply_to(mail.inviter_email.as_deref());
        let is_automatic = mail.kind.is_automatic() && mail.body_version >= 2;
        Ok(Message { id: mail.id, to: mail.email.clone(), reply_to, is_automatic, content })
    }

    /// An inviter without a usable address is left out, so that the mail still leaves.
    fn reply_to(&self, inviter: Option<&str>) -> Option<Mailbox> {
        match self.reply_to.as_ref()? {
            ReplyTo::Fixed(mailbox) => Some(mailbox.clone()),
            ReplyTo::Inviter => Mailbox::new(None, EmailAddress::parse(inviter?).ok()?.as_str()),
        }
    }
}
