//! The replicas of a chaos run, and the blows that they and their upstreams take.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use anyhow::Result;
use fastrand::Rng;

use crate::faults::mailbox::Transport;
use crate::faults::relay;
use crate::faults::site::Site;
use crate::server::Server;
use crate::stack::{Fault, Gateway, Rule};

/// So that every accepted request owes a mail of its own.
pub const COOLDOWN_SECONDS: i32 = 0;
const REPLICAS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strike {
    Replica,
    Auth,
    Postgrest,
    MailServer,
    LostReplies,
}

pub struct Fleet<'a> {
    site: &'a Site,
    transport: Transport,
    gateway: Gateway,
    replicas: RefCell<Vec<Rc<Server>>>,
}

impl Strike {
    pub const ALL: [Self; 6] =
        [Self::Replica, Self::Replica, Self::Auth, Self::Postgrest, Self::MailServer, Self::LostReplies];

    pub fn name(self) -> &'static str {
        match self {
            Self::Replica => "Kills of a replica",
            Self::Auth => "Kills of Auth",
            Self::Postgrest => "Kills of PostgREST",
            Self::MailServer => "Outages of the mail server",
            Self::LostReplies => "Bursts of lost replies",
        }
    }
}

impl<'a> Fleet<'a> {
    pub async fn start(site: &'a Site, transport: Transport) -> Result<Self> {
        let gateway = Gateway::start(&site.project, 0).await?;
        gateway.set_recording(false);
        let fleet = Self { site, transport, gateway, replicas: RefCell::default() };
        for _ in 0..REPLICAS {
            let replica = fleet.replica().await?;
            fleet.replicas.borrow_mut().push(replica);
        }
        Ok(fleet)
    }

    /// Of any replica, even a dead one: a load balancer takes a while to notice.
    pub fn url(&self, rng: &mut Rng) -> String {
        self.replicas.borrow()[rng.usize(..REPLICAS)].url.clone()
    }

    /// Returns once the victim is up again.
    pub async fn suffer(&self, strike: Strike, mut rng: Rng) -> Result<()> {
        let (project, relay) = (&self.site.project, self.site.mailbox.relay(self.transport));
        let downtime = Duration::from_millis(rng.u64(50..500));
        let stay_down = || tokio::time::sleep(downtime);
        match strike {
            Strike::Replica => {
                let place = rng.usize(..REPLICAS);
                let victim = self.replicas.borrow()[place].clone();
                victim.process.check_running("a replica")?;
                victim.process.kill().await?;
                stay_down().await;
                let replica = self.replica().await?;
                self.replicas.borrow_mut()[place] = replica;
            }
            Strike::Auth => {
                project.stop_auth().await?;
                stay_down().await;
                project.start_auth().await?;
            }
            Strike::Postgrest => {
                project.stop_postgrest().await?;
                stay_down().await;
                project.start_postgrest().await?;
            }
            Strike::MailServer => {
                relay.set_down(true);
                stay_down().await;
                // Left to chance, a cut would seldom fall between a mail's acceptance and the reply.
                relay.arm(Some(relay::Fault::LoseReply));
                relay.set_down(false);
            }
            Strike::LostReplies => {
                self.gateway.inject(Rule::new(Fault::LoseReply).times(10));
            }
        }
        Ok(())
    }

    /// Kills every replica, so that all leases may be lapsed, and has a new one clear up.
    pub async fn recover(self) -> Result<()> {
        for replica in self.replicas.take() {
            replica.process.check_running("a replica")?;
            replica.process.kill().await?;
        }
        self.gateway.clear_faults();
        self.site.mailbox.relay(self.transport).arm(None);
        self.site.lapse_leases().await?;
        let _last = self.replica().await?;
        self.site.await_housekeeping().await
    }

    async fn replica(&self) -> Result<Rc<Server>> {
        let settings = [
            ("RESEND_COOLDOWN_SECONDS", COOLDOWN_SECONDS.to_string()),
            ("UPSTREAM_TIMEOUT_MS", "2000".into()),
            ("DELETE_UNUSED_ACCOUNTS", "true".into()),
        ];
        Ok(Rc::new(self.site.replica(&self.gateway, self.transport, &settings).await?))
    }
}
