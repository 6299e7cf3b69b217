//! `guestpass mail flush`.

use super::services::Services;
use super::{Outcome, logging};
use crate::config::Settings;

pub async fn run(mut settings: Settings) -> Outcome {
    let Services { config, invites, sender } = Services::new(&mut settings)?;
    logging::start(&config);
    let housekeeping = invites.keep_house_once().await;
    let counts = sender.flush(None).await?;
    let backlog = invites.supabase.database.mail_backlog().await?;
    println!("{} sent, {} failed, {} still queued", counts.sent, counts.failed, backlog.queued);
    Ok(housekeeping?)
}
