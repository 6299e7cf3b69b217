//! Puts the parts together from the settings. It makes no call to anything.

use std::sync::Arc;

use crate::config::{Config, ConfigError, Settings};
use crate::domain::TokenKey;
use crate::invites::Invites;
use crate::mail::{Composer, Sender, Templates, Transport};
use crate::supabase::Supabase;

pub struct Services {
    pub config: Config,
    pub invites: Arc<Invites>,
    pub sender: Arc<Sender>,
}

impl Services {
    pub fn new(settings: &mut Settings) -> Result<Self, ConfigError> {
        let templates = Templates::read(settings);
        let config = Config::read(settings)?;
        let timeout = config.supabase.timeout;
        let token_key = TokenKey::derive(&config.supabase.secret_key);
        let mut supabase = Supabase::new(config.supabase.clone())?;
        supabase.database.notify_inviter = config.invites.lifecycle.notify_inviter;
        let supabase = Arc::new(supabase);

        let composer = Composer::new(&config.mail, templates);
        let transport = Transport::new(&config.mail, supabase.http.clone(), timeout * 2)?;
        let sender = Sender::new(Arc::clone(&supabase), composer, transport, token_key.clone(), timeout);

        let invites = Arc::new(Invites {
            supabase,
            config: config.invites.clone(),
            token_key,
            upstream_timeout: timeout,
            mail_queued: Arc::default(),
            background: Default::default(),
        });
        Ok(Self { config, invites, sender })
    }
}
