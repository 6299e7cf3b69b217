//! `guestpass audit --suggest`: prints calls that would share a page's tables.

use super::inspection::Inspection;
use super::{Outcome, printable};
use crate::supabase::Suggestion;

#[derive(clap::Args)]
pub struct Suggest {
    /// Instead, print a line of SQL, commented out, for each table that could be shared and is not.
    #[arg(id = "suggest", long, conflicts_with = "client")]
    pub is_asked: bool,
}

pub async fn run(inspection: &Inspection, as_json: bool) -> Outcome {
    let suggestions = inspection.explained(inspection.supabase.database.sharing_suggestions().await).await?;
    print(&suggestions, as_json)
}

/// Standard output holds the calls alone, so that it can be appended to a migration.
fn print(suggestions: &[Suggestion], as_json: bool) -> Outcome {
    if as_json {
        println!("{}", serde_json::to_string_pretty(&serde_json::json!({ "suggestions": suggestions }))?);
        return Ok(());
    }
    for Suggestion { call, note } in suggestions {
        match (call.as_deref().map(printable), note.as_deref().map(printable)) {
            (Some(call), Some(note)) => println!("-- {call} -- {note}"),
            (Some(call), None) => println!("-- {call}"),
            (None, note) => eprintln!("Note: {}", note.unwrap_or_default()),
        }
    }
    if suggestions.iter().any(|suggestion| suggestion.call.is_some()) {
        eprintln!("Read each line, take out what clients must not see, and uncomment it in a new migration.");
    } else {
        eprintln!("There is no table left to suggest.");
    }
    Ok(())
}
