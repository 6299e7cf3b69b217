//! The project's HS256 secret, which counts only for as long as Auth trusts it too.

use std::sync::{Arc, Once, PoisonError, RwLock, Weak};
use std::time::Duration;

use jsonwebtoken::DecodingKey;
use secrecy::{ExposeSecret, SecretString};
use tokio::sync::Mutex;

use super::auth::Auth;
use crate::platform::{self, Instant};

const ASK_EVERY: Duration = Duration::from_secs(120);
/// The gap after a question that Auth left unanswered.
const RETRY_AFTER: Duration = Duration::from_secs(15);
/// With no question as recent as this, the process is new or was frozen, and tokens wait for one.
const STALE_AFTER: Duration = Duration::from_secs(300);

pub struct SharedSecret {
    auth: Auth,
    secret: SecretString,
    key: DecodingKey,
    standing: RwLock<Standing>,
    /// Held while asking, so that the timer and waiting requests share one question.
    asking: Mutex<()>,
    timer: Once,
}

#[derive(Clone, Copy, Default)]
struct Standing {
    /// Auth's last clear answer. Until it gives one, the setting is believed.
    is_revoked: bool,
    asked: Option<Instant>,
    was_answered: bool,
}

impl SharedSecret {
    /// Makes no call and needs no runtime. `None` for a secret that cannot verify anything.
    pub fn new(auth: Auth, secret: SecretString) -> Option<Arc<Self>> {
        let key = DecodingKey::from_secret(secret.expose_secret().as_bytes()).ok()?;
        let (standing, asking, timer) = (RwLock::default(), Mutex::default(), Once::new());
        Some(Arc::new(Self { auth, secret, key, standing, asking, timer }))
    }

    /// From the first call on, Auth is asked in the background for as long as `self` lives. A handler
    /// has no background, and calls [`Self::ask_if_due`] after requests.
    pub fn watch(self: &Arc<Self>) {
        if !platform::IS_WASM {
            self.timer.call_once(|| drop(platform::spawn(Self::keep_asking(Arc::downgrade(self)))));
        }
    }

    pub async fn ask_if_due(&self) {
        self.ask_unless_asked_within(self.standing().gap()).await;
    }

    /// `None` while Auth refuses the secret.
    pub async fn trusted_key(self: &Arc<Self>) -> Option<&DecodingKey> {
        self.watch();
        self.ask_unless_asked_within(STALE_AFTER).await;
        (!self.standing().is_revoked).then_some(&self.key)
    }

    async fn keep_asking(secret: Weak<Self>) {
        while let Some(secret) = secret.upgrade() {
            secret.ask_if_due().await;
            let standing = secret.standing();
            drop(secret);
            platform::sleep(standing.gap()).await;
        }
    }

    async fn ask_unless_asked_within(&self, span: Duration) {
        let arrived = Instant::now();
        let is_recent = || self.standing().asked.is_some_and(|asked| arrived < asked + span);
        if is_recent() {
            return;
        }
        let _turn = self.asking.lock().await;
        if !is_recent() {
            self.ask().await;
        }
    }

    async fn ask(&self) {
        let (asked, was_revoked) = (Some(Instant::now()), self.standing().is_revoked);
        let answer = self.auth.trusts_secret(self.secret.expose_secret()).await;
        match (&answer, was_revoked) {
            (Ok(false), false) => tracing::error!(
                "Auth does not accept SUPABASE_JWT_SECRET, so it is no longer trusted and Auth is asked \
                 about each HS256 token. Set it to the project's current secret, or unset it"
            ),
            (Ok(true), true) => tracing::info!("Auth accepts SUPABASE_JWT_SECRET again, so it is trusted"),
            (Err(fault), _) => {
                tracing::warn!(%fault, "Auth did not say whether it accepts SUPABASE_JWT_SECRET")
            }
            (Ok(_), _) => {}
        }
        let was_answered = answer.is_ok();
        let is_revoked = answer.map_or(was_revoked, |is_trusted| !is_trusted);
        *self.standing.write().unwrap_or_else(PoisonError::into_inner) =
            Standing { is_revoked, asked, was_answered };
    }

    fn standing(&self) -> Standing {
        *self.standing.read().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Standing {
    fn gap(self) -> Duration {
        if self.was_answered { ASK_EVERY } else { RETRY_AFTER }
    }
}
