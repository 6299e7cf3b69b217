//! A running guestpass with everything around it.

use std::ops::Deref;
use std::time::SystemTime;

use serde_json::{Value, json};
use xtask::doubles::resend::{self, Resend};
use xtask::doubles::smtp_sink::{self, SmtpSink};

use super::{
    Actor, Api, CLIENT_APP_URL, Fetch, Invitee, Link, Mail, Operator, PASSWORD, Reply, Settings, Supabase,
    Tablo, address, package, unique, until,
};

/// Dereferences to its [`Supabase`], so that tests say `world.db` and `world.auth`.
pub struct World {
    // First, so that it has stopped before the project goes to another test.
    pub api: Api,
    pub smtp: SmtpSink,
    pub resend: Resend,
    settings: Vec<(String, String)>,
    supabase: Supabase,
}

/// How most tests begin: guestpass mailing by SMTP, and a member who owns a tablo.
pub async fn scene() -> (World, Actor, Tablo) {
    scene_with(&[]).await
}

pub async fn scene_with(settings: Settings<'_>) -> (World, Actor, Tablo) {
    World::start(Supabase::lease().await, settings).await.scene().await
}

pub async fn scene_with_resend(settings: Settings<'_>) -> (World, Actor, Tablo) {
    let transport = [("SMTP_URL", ""), ("RESEND_API_KEY", resend::API_KEY)];
    scene_with(&[&transport, settings].concat()).await
}

impl World {
    pub async fn start(supabase: Supabase, overrides: Settings<'_>) -> Self {
        let smtp = SmtpSink::start().await.unwrap();
        let resend = Resend::start().await.unwrap();
        let defaults: Settings = &[
            ("SUPABASE_URL", &supabase.gateway.url()),
            ("SUPABASE_SECRET_KEY", &supabase.keys().secret),
            ("SUPABASE_JWT_SECRET", &supabase.keys().jwt_secret),
            ("CLIENT_APP_URL", CLIENT_APP_URL),
            ("MAIL_FROM", "Acme <invites@acme.test>"),
            ("SMTP_URL", &smtp.url()),
            // Always set, so that no test can reach the real service.
            ("RESEND_BASE_URL", &resend.url()),
            ("RESEND_WEBHOOK_SECRET", resend::WEBHOOK_SECRET),
            ("MAIL_POLL_SECONDS", "1"),
            ("PORT", "0"),
        ];
        let settings = [defaults, overrides].concat();
        let api = Api::start(&settings).await;
        // So that the question of the start is neither counted as a request's nor meets a test's fault.
        let setting = |name: &str| settings.iter().rfind(|(key, _)| *key == name).map(|(_, value)| *value);
        if setting("SUPABASE_JWT_SECRET") != Some("")
            && setting(package::QUIET.0).is_none()
            && setting("SUPABASE_URL") == Some(&supabase.gateway.url())
        {
            until("Auth to be asked about the secret", async || !supabase.secret_probes().is_empty()).await;
        }
        Self {
            api,
            settings: settings.iter().map(|&(name, value)| (name.into(), value.into())).collect(),
            smtp,
            resend,
            supabase,
        }
    }

    pub async fn scene(self) -> (Self, Actor, Tablo) {
        let admin = self.member().await;
        let tablo = self.host.tablo(&admin).await;
        (self, admin, tablo)
    }

    /// Another process with this one's settings and these on top.
    pub async fn replica(&self, overrides: Settings<'_>) -> Api {
        Api::start(&self.settings_with(overrides)).await
    }

    pub fn settings_with<'a>(&'a self, overrides: Settings<'a>) -> Vec<(&'a str, &'a str)> {
        let own = self.settings.iter().map(|(name, value)| (&**name, &**value));
        own.chain(overrides.iter().copied()).collect()
    }

    /// A new user of the main app, signed in with [`PASSWORD`].
    pub async fn member(&self) -> Actor {
        let (email, hash) = (address(), self.db.cheap_hash(PASSWORD).await);
        self.auth.user_with_hash(&email, &hash).await;
        self.sign_in(&email, PASSWORD).await
    }

    pub async fn sign_in(&self, email: &str, password: &str) -> Actor {
        self.actor(email, &self.auth.sign_in(email, password).await.ok())
    }

    /// The user of a session that Auth gave.
    pub fn actor(&self, email: &str, session: &Value) -> Actor {
        Actor {
            id: session["user"]["id"].as_str().unwrap().parse().unwrap(),
            email: email.to_owned(),
            token: session["access_token"].as_str().unwrap().to_owned(),
            acting_user: None,
            api: self.api.http.clone(),
        }
    }

    /// Invites a new address and reads its mail.
    pub async fn invitee(&self, admin: &Actor, tablo: &Tablo) -> Invitee {
        self.invite(admin, tablo, &address()).await
    }

    /// Invites an address that must get a setup link, and reads its newest mail.
    pub async fn invite(&self, admin: &Actor, tablo: &Tablo, email: &str) -> Invitee {
        self.invite_with(admin, tablo, json!({ "email": email })).await
    }

    /// The same, with more fields. Without `email`, the address is a new one.
    pub async fn invite_with(&self, admin: &Actor, tablo: &Tablo, mut body: Value) -> Invitee {
        let email = &body["email"].as_str().map_or_else(address, str::to_owned);
        body["email"] = json!(email);
        let answer = admin.invite_with(tablo, body).await.ok();
        assert_eq!(answer["inviteMode"], "setup");
        Invitee {
            id: self.db.account(email).await,
            email: email.to_owned(),
            invite_id: answer["invite"]["id"].as_i64().unwrap(),
            link: self.links(email).await.pop().expect("a setup mail"),
        }
    }

    /// A new client who has chosen [`PASSWORD`] and signed in.
    pub async fn client(&self, admin: &Actor, tablo: &Tablo) -> Actor {
        self.client_with(admin, tablo, json!({})).await
    }

    pub async fn client_with(&self, admin: &Actor, tablo: &Tablo, body: Value) -> Actor {
        let invitee = self.invite_with(admin, tablo, body).await;
        invitee.link.set_password(PASSWORD).await.ok();
        self.db.mail_settled().await;
        self.sign_in(&invitee.email, PASSWORD).await
    }

    /// Let in only with the setting [`OPERATOR`](super::OPERATOR).
    pub fn operator(&self) -> Operator {
        Operator::of(&self.api)
    }

    /// Has the operator ask for the timed work, and waits for its mail.
    pub async fn keep_house(&self) {
        self.operator().flush().await.ok();
        self.db.mail_settled().await;
    }

    /// Posts an event as Resend would.
    pub async fn report(&self, event: &Value) -> Reply {
        self.post_webhook(resend::sign_webhook(&unique("msg"), SystemTime::now(), event)).await
    }

    pub async fn post_webhook(&self, event: resend::SignedEvent) -> Reply {
        self.api.http.post("/api/v1/webhooks/resend").headers(event.headers).body(event.body).reply().await
    }

    pub fn link(&self, token: &str) -> Link {
        Link { token: token.to_owned(), api: self.api.http.clone() }
    }

    /// Every mail to the address, oldest first, once nothing is left to send.
    pub async fn mails(&self, email: &str) -> Vec<Mail> {
        self.db.mail_settled().await;
        let by_smtp = self.smtp.mails().into_iter().map(Mail::from);
        let mails = by_smtp.chain(self.resend.mails().into_iter().map(Mail::from));
        mails.filter(|mail| mail.to.iter().any(|to| to == email)).collect()
    }

    /// Of every mail that either transport has accepted so far, without waiting.
    pub fn recipients(&self) -> Vec<String> {
        let by_smtp = self.smtp.mails().into_iter().flat_map(|mail| mail.to);
        by_smtp.chain(self.resend.mails().into_iter().flat_map(|mail| mail.to)).collect()
    }

    /// The sends that have reached either transport, accepted or not.
    pub fn send_attempts(&self) -> usize {
        self.smtp.attempts() + self.resend.requests().len()
    }

    /// Has whichever transport is in use answer every mail with an error that may pass.
    pub fn defer_every_mail(&self) {
        self.smtp.always(Some(smtp_sink::Fault::RefuseRecipient(451)));
        self.resend.always(Some(resend::Fault::Error(500, "application_error")));
    }

    /// Has whichever transport is in use refuse the next mail's recipient for good.
    pub fn refuse_next_recipient(&self) {
        self.smtp.script([smtp_sink::Fault::RefuseRecipient(550)]);
        self.resend.script([resend::Fault::Explained(422, "validation_error", "Invalid `to` field.")]);
    }

    /// The same for one of several mails that are claimed together. Resend first refuses their batch.
    pub fn refuse_one_recipient_of_a_batch(&self) {
        self.resend.script([resend::Fault::Explained(422, "validation_error", "Invalid `to` field.")]);
        self.refuse_next_recipient();
    }

    /// The link of each setup mail to the address.
    pub async fn links(&self, email: &str) -> Vec<Link> {
        let mails = self.mails(email).await;
        let tokens = mails.iter().filter_map(Mail::token);
        tokens.map(|token| self.link(&token)).collect()
    }

    /// The link of the address's one setup mail.
    pub async fn only_link(&self, email: &str) -> Link {
        let mut links = self.links(email).await;
        assert_eq!(links.len(), 1, "setup mails to {email}");
        links.remove(0)
    }

    /// The mails to the address that link to this tablo.
    pub async fn notifications(&self, email: &str, tablo: &Tablo) -> Vec<Mail> {
        let link = format!("{CLIENT_APP_URL}/tablo/{}", tablo.id);
        let mut mails = self.mails(email).await;
        mails.retain(|mail| mail.text.contains(&link));
        mails
    }
}

impl Deref for World {
    type Target = Supabase;

    fn deref(&self) -> &Supabase {
        &self.supabase
    }
}
