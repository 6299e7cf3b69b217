//! What admins, clients, the operator and Resend can ask for.

use serde::Serialize;
use serde_json::Value;
use uuid::Uuid;

#[derive(Clone)]
pub enum Operation {
    Invite { email: String, tablo: &'static str },
    Bulk { emails: Vec<String>, tablo: &'static str },
    Resend { email: String, tablo: &'static str, invite_id: i64 },
    Cancel { email: String, tablo: &'static str, invite_id: i64 },
    Remove { email: String, tablo: &'static str, user_id: Uuid },
    Change { email: String, tablo: &'static str, user_id: Uuid, role: &'static str },
    Erase { email: String, user_id: Uuid },
    Promote { email: String, user_id: Uuid },
    Accept { email: String, token: String, access_token: String },
    PromoteSelf { email: String, access_token: String },
    Flush { email: String },
    Renew { email: String, token: String },
    SetPassword { email: String, token: String, password: String },
    ForgotPassword { email: String, password: String },
    Webhook { email: String, event: Value },
}

/// One address's part in one request. A row of `witness.acts`.
#[derive(Clone, Default, Serialize)]
pub struct Act {
    pub operation: &'static str,
    pub email: String,
    pub user_id: Option<Uuid>,
    pub role: Option<&'static str>,
    pub tablo: Option<&'static str>,
    pub invite_id: Option<i64>,
    pub token: Option<String>,
    pub password: Option<String>,
    /// `ok`, `no_answer` or an error code.
    pub answer: String,
    /// In seconds since 1970, on the clock that the database has too.
    pub started: f64,
    pub ended: f64,
}

impl Operation {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Invite { .. } => "invite",
            Self::Bulk { .. } => "bulk",
            Self::Resend { .. } => "resend",
            Self::Cancel { .. } => "cancel",
            Self::Remove { .. } => "remove",
            Self::Change { .. } => "change",
            Self::Erase { .. } => "erase",
            Self::Promote { .. } => "promote",
            Self::Accept { .. } => "accept",
            Self::PromoteSelf { .. } => "promote self",
            Self::Flush { .. } => "flush",
            Self::Renew { .. } => "renew",
            Self::SetPassword { .. } => "set password",
            Self::ForgotPassword { .. } => "forgot password",
            Self::Webhook { .. } => "webhook",
        }
    }

    pub fn acts(&self) -> Vec<Act> {
        let act = |email| Act { operation: self.name(), email, ..Act::default() };
        vec![match self.clone() {
            Self::Bulk { emails, tablo } => {
                return emails.into_iter().map(|email| Act { tablo: Some(tablo), ..act(email) }).collect();
            }
            Self::Invite { email, tablo } | Self::Remove { email, tablo, .. } => {
                Act { tablo: Some(tablo), ..act(email) }
            }
            Self::Resend { email, tablo, invite_id } | Self::Cancel { email, tablo, invite_id } => {
                Act { tablo: Some(tablo), invite_id: Some(invite_id), ..act(email) }
            }
            Self::Change { email, tablo, role, .. } => {
                Act { tablo: Some(tablo), role: Some(role), ..act(email) }
            }
            Self::Erase { email, user_id } | Self::Promote { email, user_id } => {
                Act { user_id: Some(user_id), ..act(email) }
            }
            Self::Renew { email, token } | Self::Accept { email, token, .. } => {
                Act { token: Some(token), ..act(email) }
            }
            Self::SetPassword { email, token, password } => {
                Act { token: Some(token), password: Some(password), ..act(email) }
            }
            Self::ForgotPassword { email, password } => Act { password: Some(password), ..act(email) },
            Self::Webhook { email, .. } | Self::Flush { email } | Self::PromoteSelf { email, .. } => {
                act(email)
            }
        }]
    }
}
