//! `guestpass sharing`: prints the calls that give a database its present sharing.

use super::Outcome;
use super::inspection::Inspection;
use crate::config::Settings;

/// Standard output holds the calls alone, so that it can become a migration.
pub async fn run(settings: Settings) -> Outcome {
    let inspection = Inspection::open(settings)?;
    let calls = inspection.explained(inspection.supabase.database.sharing_calls().await).await?;
    if calls.is_empty() {
        eprintln!("Clients are not confined, so nothing is shared.");
    }
    for call in calls {
        println!("{call}");
    }
    Ok(())
}
