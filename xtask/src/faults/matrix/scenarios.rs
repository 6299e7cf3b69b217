//! The situations that the matrix starts from. None names the calls that it will make.

use anyhow::{Context, Result};
use serde_json::json;

use crate::faults::caller::{Caller, OK, new_password};
use crate::faults::mailbox::Transport;
use crate::faults::operation::Operation;
use crate::faults::site::{MEMBER, TABLOS};
use crate::server::Server;
use crate::stack::{Fault, Gateway, Rule, net};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scenario {
    InviteNew,
    InviteKnown,
    InviteUnconfirmed,
    InviteOnboarded,
    Bulk,
    Resend,
    Renew,
    Cancel,
    Remove,
    SetPassword,
    Webhook,
    Change,
    Erase,
    Promote,
    InviteMember,
    Accept,
    PromoteSelf,
    DeleteUnused,
    Flush,
    TimedWork,
    SendByResend,
    SendBatch,
    SendBySmtp,
    Housekeeping,
}

impl Scenario {
    pub const ALL: [Self; 24] = [
        Self::InviteNew,
        Self::InviteKnown,
        Self::InviteUnconfirmed,
        Self::InviteOnboarded,
        Self::Bulk,
        Self::Resend,
        Self::Renew,
        Self::Cancel,
        Self::Remove,
        Self::SetPassword,
        Self::Webhook,
        Self::Change,
        Self::Erase,
        Self::Promote,
        Self::InviteMember,
        Self::Accept,
        Self::PromoteSelf,
        Self::DeleteUnused,
        Self::Flush,
        Self::TimedWork,
        Self::SendByResend,
        Self::SendBatch,
        Self::SendBySmtp,
        Self::Housekeeping,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::InviteNew => "invite a new client",
            Self::InviteKnown => "invite a known client",
            Self::InviteUnconfirmed => "invite an unconfirmed client",
            Self::InviteOnboarded => "invite an onboarded client",
            Self::Bulk => "bulk: two new, one known, a member",
            Self::Resend => "resend",
            Self::Renew => "renew",
            Self::Cancel => "cancel",
            Self::Remove => "remove",
            Self::SetPassword => "set a password",
            Self::Webhook => "webhook",
            Self::Change => "lifecycle: change a role and an end date",
            Self::Erase => "lifecycle: erase",
            Self::Promote => "lifecycle: promote",
            Self::InviteMember => "members: invite",
            Self::Accept => "members: accept",
            Self::PromoteSelf => "members: a client signs up",
            Self::DeleteUnused => "members: delete an unused account",
            Self::Flush => "lifecycle: flush, with timed work due",
            Self::TimedWork => "lifecycle: a reminder, a warning and an end",
            Self::SendByResend => "sender: Resend, after a change of key",
            Self::SendBatch => "sender: a batch, with a bad address and a cancelled invite",
            Self::SendBySmtp => "sender: SMTP",
            Self::Housekeeping => "sender: a setup whose API died",
        }
    }

    pub fn transport(self) -> Transport {
        if self == Self::SendBySmtp { Transport::Smtp } else { Transport::Resend }
    }

    pub fn is_of_sender(self) -> bool {
        matches!(self, Self::SendByResend | Self::SendBatch | Self::SendBySmtp | Self::Housekeeping)
    }

    pub fn is_of_timed_work(self) -> bool {
        matches!(self, Self::Flush | Self::TimedWork | Self::DeleteUnused)
    }

    /// Whether a caller who retries may end on this answer. The second kind says "already done".
    pub fn may_end_on(self, answer: &str) -> bool {
        matches!(
            (self, answer),
            (_, OK)
                | (Self::Remove | Self::Erase | Self::Promote, "client_not_found")
                | (Self::SetPassword | Self::Accept, "invite_used")
        )
    }

    /// Sets the scene, on a replica of its own that is dead afterwards. Gives the request to make;
    /// a sender needs none.
    pub async fn arrange(
        self,
        caller: &Caller<'_>,
        cooldown: (&'static str, String),
    ) -> Result<Option<Operation>> {
        let (site, tablo) = (caller.site, "website");
        let email = if self.name().starts_with("members") { site.new_person() } else { site.new_address() };
        let gateway = Gateway::start(&site.project, 0).await?;
        let mut settings = vec![cooldown, ("UPSTREAM_TIMEOUT_MS", "25000".into())];
        if self == Self::SendByResend {
            settings.push(("SUPABASE_SECRET_KEY", site.project.keys().service_role.clone()));
        }
        if matches!(self, Self::SendByResend | Self::SendBatch | Self::SendBySmtp) {
            gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_"));
        }
        let server = site.replica(&gateway, self.transport(), &settings).await?;
        let invite = async |tablo| caller.invite(&server.url, &email, tablo).await;
        let invite_id = async || anyhow::Ok(site.invite_ids(&email, tablo).await?[0]);
        let user_id = async || site.user_id(&email).await?.context("the client has no account");
        let access_token = async || site.access_token(&email).await?.context("the client has no account");

        let email = email.clone();
        let operation = match self {
            Self::InviteNew => Some(Operation::Invite { email, tablo }),
            Self::InviteKnown => {
                invite("brand").await?;
                Some(Operation::Invite { email, tablo })
            }
            Self::InviteUnconfirmed => {
                create_unconfirmed(caller, &email).await?;
                Some(Operation::Invite { email, tablo })
            }
            Self::InviteOnboarded => {
                caller.onboard(&server.url, &email, "brand").await?;
                Some(Operation::Invite { email, tablo })
            }
            Self::Bulk => {
                invite("brand").await?;
                Some(Operation::Bulk {
                    emails: vec![site.new_address(), email, MEMBER.into(), site.new_address()],
                    tablo,
                })
            }
            Self::Resend => {
                invite(tablo).await?;
                // Out of the cooldown, for the resend only.
                let age = "update guestpass.outbox set created_at = created_at - interval '2 days' where email = $1";
                site.db.execute(age, &[&email]).await?;
                caller.ledger.borrow_mut().clear();
                Some(Operation::Resend { email, tablo, invite_id: invite_id().await? })
            }
            Self::Renew => {
                let token = invite(tablo).await?;
                site.expire(&token).await?;
                Some(Operation::Renew { email, token })
            }
            Self::Cancel => {
                invite("brand").await?;
                invite(tablo).await?;
                Some(Operation::Cancel { email, tablo, invite_id: invite_id().await? })
            }
            Self::Remove => {
                invite("brand").await?;
                caller.onboard(&server.url, &email, tablo).await?;
                Some(Operation::Remove { email, tablo, user_id: user_id().await? })
            }
            Self::SetPassword => {
                invite("brand").await?;
                Some(Operation::SetPassword { email, token: invite(tablo).await?, password: new_password() })
            }
            Self::Webhook => {
                invite(tablo).await?;
                let letter = site.mailbox.letters(|letter| letter.email == email).pop();
                Some(Operation::Webhook {
                    email,
                    event: letter.and_then(|it| it.bounce).context("no mail came")?,
                })
            }
            Self::Change => {
                invite(tablo).await?;
                Some(Operation::Change { email, tablo, user_id: user_id().await?, role: "commenter" })
            }
            Self::Erase => {
                invite("brand").await?;
                caller.onboard(&server.url, &email, tablo).await?;
                Some(Operation::Erase { email, user_id: user_id().await? })
            }
            Self::Promote => {
                invite(tablo).await?;
                site.end_access_in(48, &email, tablo).await?;
                Some(Operation::Promote { email, user_id: user_id().await? })
            }
            Self::InviteMember => {
                caller.sign_up(&server.url, &email).await?;
                Some(Operation::Invite { email, tablo })
            }
            Self::Accept => {
                caller.sign_up(&server.url, &email).await?;
                Some(Operation::Accept {
                    email,
                    token: invite(tablo).await?,
                    access_token: access_token().await?,
                })
            }
            Self::PromoteSelf => {
                invite("brand").await?;
                invite(tablo).await?;
                Some(Operation::PromoteSelf { email, access_token: access_token().await? })
            }
            Self::DeleteUnused => {
                invite(tablo).await?;
                let cancel = Operation::Cancel { email, tablo, invite_id: invite_id().await? };
                caller.insist(&server.url, &cancel).await?;
                None
            }
            Self::Flush | Self::TimedWork => {
                for tablo in TABLOS {
                    invite(tablo).await?;
                }
                // Only a client who can sign in is warned.
                let warned = site.new_address();
                caller.onboard(&server.url, &warned, "brand").await?;
                site.age(invite_id().await?).await?;
                site.end_access_in(1, &warned, "brand").await?;
                site.end_access_in(0, &email, "launch").await?;
                (self == Self::Flush).then_some(Operation::Flush { email })
            }
            Self::SendByResend | Self::SendBySmtp => {
                caller.insist(&server.url, &Operation::Invite { email, tablo }).await?;
                None
            }
            Self::SendBatch => {
                // The Resend double refuses that domain.
                let refused = site.new_address().replace(".test", ".com");
                let emails =
                    vec![site.new_address(), refused, email.clone(), site.new_address(), site.new_address()];
                caller.insist(&server.url, &Operation::Bulk { emails, tablo }).await?;
                caller
                    .insist(&server.url, &Operation::Cancel { email, tablo, invite_id: invite_id().await? })
                    .await?;
                None
            }
            Self::Housekeeping => {
                let set =
                    Operation::SetPassword { email, token: invite(tablo).await?, password: new_password() };
                die_once_auth_has_it(caller, &gateway, &server, &set).await?;
                None
            }
        };
        server.process.kill().await?;
        site.lapse_leases().await?;
        Ok(operation)
    }
}

/// As an app's magic-link days may have left one.
async fn create_unconfirmed(caller: &Caller<'_>, email: &str) -> Result<()> {
    let project = &caller.site.project;
    let request = net::http().post(format!("{}/auth/v1/admin/users", project.url()));
    let no_password = format!("$2a$10${}", ".".repeat(53));
    let user = json!({ "email": email, "password_hash": no_password, "app_metadata": { "is_client": true } });
    request.header("apikey", &project.keys().secret).json(&user).send().await?.error_for_status()?;
    Ok(())
}

async fn die_once_auth_has_it(
    caller: &Caller<'_>,
    gateway: &Gateway,
    server: &Server,
    set: &Operation,
) -> Result<()> {
    let held = gateway.inject(Rule::new(Fault::HoldAfter).method("PUT"));
    let kill = async {
        held.reached().await;
        server.process.kill().await
    };
    let (_, killed) = tokio::join!(caller.send(&server.url, set), kill);
    held.release();
    killed.map(drop)
}
