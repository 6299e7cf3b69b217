//! Setting a password: claim in the database, call Auth, settle in the database.

use std::sync::Arc;
use std::time::Duration;

use tracing::Instrument;
use uuid::Uuid;

use super::Invites;
use crate::domain::{Password, PersonName, SetupToken, TokenHash};
use crate::error::{Code, Error, Result};
use crate::platform;
use crate::supabase::{Claim, PasswordUpdate};

/// Auth gives up on a request after ten seconds. The rest is margin.
const AUTH_WORKS_FOR: Duration = Duration::from_secs(15);
/// How long a caller who already has an answer waits for the bookkeeping.
const SETTLE_WAIT: Duration = Duration::from_secs(1);

impl Invites {
    pub async fn set_password(
        self: &Arc<Self>,
        token: SetupToken,
        password: Password,
        name: Option<PersonName>,
    ) -> Result<Claim> {
        // A closed tab must not leave the account claimed.
        let this = Arc::clone(self);
        let attempt = platform::spawn_tracked(
            &self.background,
            async move { this.attempt(&token, &password, name.as_ref()).await }.in_current_span(),
        );
        let claim = attempt.await.map_err(|_| Code::UpstreamUnavailable)??;
        self.await_mail(&[claim.user_id]).await;
        Ok(claim)
    }

    async fn attempt(
        self: &Arc<Self>,
        token: &SetupToken,
        password: &Password,
        name: Option<&PersonName>,
    ) -> Result<Claim> {
        let (hash, attempt) = (token.hash(), Uuid::new_v4());
        let tag = self.token_key.password_tag(token, password);
        // The lease outlasts the slowest claim that we would still act on, and Auth's work after it.
        let lease = (self.upstream_timeout.max(Duration::from_secs(5)) + AUTH_WORKS_FOR).as_secs();

        let claim = match self.supabase.database.claim_setup(&hash, attempt, &tag, lease, name).await {
            Err(error) if error.code == Code::UpstreamUnavailable => {
                // The claim may have been made and only its reply lost.
                self.settle(hash, attempt, false).await;
                return Err(error);
            }
            claim => claim?,
        };

        match self.supabase.auth.set_password(claim.user_id, password).await {
            Ok(PasswordUpdate::Set) => {
                self.settle(hash, attempt, false).await;
                Ok(claim)
            }
            Ok(PasswordUpdate::Refused(error)) => {
                self.settle(hash, attempt, false).await;
                Err(error)
            }
            Err(fault) => {
                let may_still_land = fault.may_still_land;
                let error = Error::from(fault);
                if self.settle(hash, attempt, may_still_land).await { Ok(claim) } else { Err(error) }
            }
        }
    }

    /// Whether the client is known to have a password now. Should every try fail, the lease lapses
    /// and housekeeping settles it.
    async fn settle(self: &Arc<Self>, hash: TokenHash, attempt: Uuid, may_still_land: bool) -> bool {
        let this = Arc::clone(self);
        let tries = async move {
            for pause in [0, 200, 1500].map(Duration::from_millis) {
                if !pause.is_zero() {
                    platform::sleep(pause).await;
                }
                if let Ok(onboarded) =
                    this.supabase.database.settle_setup(&hash, attempt, may_still_land).await
                {
                    if onboarded {
                        this.mail_queued.notify_one();
                    }
                    return onboarded;
                }
            }
            false
        };
        let settled = platform::timeout(
            SETTLE_WAIT,
            platform::spawn_tracked(&self.background, tries.in_current_span()),
        )
        .await;
        matches!(settled, Ok(Ok(true)))
    }
}
