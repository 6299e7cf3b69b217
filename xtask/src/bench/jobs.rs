//! The requests that each route takes, at guestpass and at what it is compared with.

use std::time::SystemTime;

use anyhow::Result;
use hyper::Method;
use serde_json::json;
use uuid::Uuid;

use super::load::{Call, Job};
use super::site::{Guest, Site};
use crate::doubles::resend::sign_webhook;
use crate::server::{INVITES, Server};

const PASSWORD: &str = "correct horse battery";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    Guard,
    CheckLink,
    ListPending,
    ListClients,
    ListEvents,
    InviteNew,
    InviteOnboarded,
    /// With this many addresses in each request.
    BulkNew(usize),
    BulkOnboarded(usize),
    Resend,
    Renew,
    Cancel,
    RemoveClient,
    SetPassword,
    Webhook,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Guestpass,
    /// What would do without guestpass's SQL: a read of the table, or a create between two reads of a row.
    Plain,
    /// Auth's admin create and nothing else.
    BareCreate,
    Baseline,
    BaselineWithPlaceholder,
    /// Its own invite, or its own password update.
    Auth,
}

impl Subject {
    pub fn sends_mail(self) -> bool {
        !matches!(self, Self::Plain | Self::BareCreate)
    }
}

impl Route {
    /// How many addresses one request invites, and so how many mails follow.
    pub fn invitees(self) -> usize {
        match self {
            Self::InviteNew | Self::InviteOnboarded => 1,
            Self::BulkNew(size) | Self::BulkOnboarded(size) => size,
            _ => 0,
        }
    }
}

impl Site {
    pub fn server(&self, subject: Subject) -> Option<&Server> {
        match subject {
            Subject::Guestpass => Some(&self.guestpass),
            Subject::Baseline => self.baselines.first(),
            Subject::BaselineWithPlaceholder => self.baselines.get(1),
            Subject::Plain | Subject::BareCreate | Subject::Auth => None,
        }
    }

    /// Whatever a job uses up is made for it here, outside the timing.
    pub async fn jobs(&self, route: Route, subject: Subject, count: usize) -> Result<Vec<Job>> {
        use Route::*;
        let each = route.invitees().max(1);
        let guests = match route {
            Guard | ListPending | ListClients | ListEvents => vec![stranger()],
            InviteNew | BulkNew(_) => (0..count * each).map(|_| stranger()).collect(),
            CheckLink => self.guests(count.min(20), "pending").await?,
            InviteOnboarded | BulkOnboarded(_) => self.guests(count * each, "onboarded").await?,
            Resend | Cancel | RemoveClient | SetPassword | Webhook => self.guests(count, "pending").await?,
            Renew => self.guests(count, "expired").await?,
        };
        let job = |guests: &[Guest]| match self.server(subject) {
            Some(server) => vec![self.api_call(&server.url, route, guests)],
            None if subject == Subject::BareCreate => vec![self.create_call(&guests[0])],
            None if subject == Subject::Plain && matches!(route, ListPending | ListClients) => {
                vec![self.plain_read(50)]
            }
            None if subject == Subject::Plain => {
                vec![self.plain_read(1), self.create_call(&guests[0]), self.plain_read(1)]
            }
            None => vec![self.auth_call(route, &guests[0])],
        };
        Ok(guests.chunks(each).cycle().take(count).map(job).collect())
    }

    pub fn api_call(&self, url: &str, route: Route, guests: &[Guest]) -> Call {
        use Route::*;
        let Guest { email, user_id, invite_id, token, .. } = &guests[0];
        let invite_id = invite_id.unwrap_or_default();
        let signed_in = |call: Call| call.header("authorization", format!("Bearer {}", self.admin_token));
        let admin = |method, path: &str, expect| {
            signed_in(Call::new(method, format!("{url}{INVITES}/website{path}"), expect))
        };
        let link = |method, path: &str, expect| {
            Call::new(method, format!("{url}{INVITES}/setup/{token}{path}"), expect)
        };
        let emails = || json!({ "emails": guests.iter().map(|guest| &guest.email).collect::<Vec<_>>() });
        match route {
            Guard => signed_in(Call::new(Method::GET, format!("{url}/api/v1/guard/main"), "userId")),
            CheckLink => link(Method::GET, "", "tabloName"),
            ListPending => admin(Method::GET, "/pending", "@example.test"),
            ListClients => admin(Method::GET, "/clients", "@example.test"),
            ListEvents => admin(Method::GET, "/events", "@example.test"),
            InviteNew => admin(Method::POST, "", "\"setup\"").json(json!({ "email": email })),
            InviteOnboarded => admin(Method::POST, "", "\"notification\"").json(json!({ "email": email })),
            BulkNew(_) => admin(Method::POST, "/bulk", "\"setup\"").json(emails()),
            BulkOnboarded(_) => admin(Method::POST, "/bulk", "\"notification\"").json(emails()),
            Resend => admin(Method::POST, &format!("/{invite_id}/resend"), "\"setup\""),
            Renew => link(Method::POST, "/renew", "success"),
            Cancel => admin(Method::DELETE, &format!("/{invite_id}"), "success"),
            RemoveClient => admin(Method::DELETE, &format!("/clients/{user_id}"), "success"),
            SetPassword => link(Method::POST, "", "success").json(json!({ "password": PASSWORD })),
            Webhook => {
                let signed = sign_webhook(
                    user_id,
                    SystemTime::now(),
                    &json!({ "type": "email.delivered", "data": { "email_id": user_id } }),
                );
                let call = Call {
                    body: signed.body.into(),
                    ..Call::new(Method::POST, format!("{url}/api/v1/webhooks/resend"), "")
                };
                ["svix-id", "svix-timestamp", "svix-signature"].into_iter().fold(call, |call, name| {
                    call.header(name, String::from_utf8_lossy(signed.headers[name].as_bytes()).into_owned())
                })
            }
        }
    }

    fn create_call(&self, guest: &Guest) -> Call {
        self.upstream(Method::POST, "/auth/v1/admin/users", "\"id\"").json(json!({
            "email": guest.email,
            "email_confirm": true,
            "password_hash": format!("$2a$10${}", ".".repeat(53)),
            "role": "guestpass_client",
            "app_metadata": { "is_client": true },
        }))
    }

    fn plain_read(&self, rows: usize) -> Call {
        let path = format!(
            "/rest/v1/client_invites?select=id,invited_email,created_at,expires_at,invited_by,delivery\
             &tablo_id=eq.website&is_pending=is.true&order=id.desc&limit={rows}"
        );
        self.upstream(Method::GET, &path, "@example.test")
    }

    fn auth_call(&self, route: Route, guest: &Guest) -> Call {
        match route {
            Route::InviteNew => self
                .upstream(Method::POST, "/auth/v1/invite", "invited_at")
                .json(json!({ "email": guest.email })),
            Route::SetPassword => {
                let path = format!("/auth/v1/admin/users/{}", guest.user_id);
                self.upstream(Method::PUT, &path, "\"id\"").json(json!({ "password": PASSWORD }))
            }
            _ => unreachable!("Auth has nothing like {route:?}"),
        }
    }

    fn upstream(&self, method: Method, path: &str, expect: &'static str) -> Call {
        Call::new(method, format!("{}{path}", self.gateway.url()), expect)
            .header("apikey", self.project.keys().secret.clone())
    }
}

/// An address that has no account.
pub fn stranger() -> Guest {
    let email = format!("{}@example.test", Uuid::new_v4().simple());
    Guest { email, user_id: String::new(), invite_id: None, token: String::new() }
}
