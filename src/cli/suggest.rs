//! `guestpass audit --suggest`: prints calls that would share a page's tables.

use super::inspection::Inspection;
use super::{Outcome, printable};
use crate::supabase::{Suggestion, Suggestions};

#[derive(clap::Args)]
pub struct Suggest {
    /// Instead, print a line of SQL, commented out, for each table that could be shared and is not.
    #[arg(id = "suggest", long, conflicts_with = "client")]
    pub is_asked: bool,
    /// Suggest only these tables and what they need: tasks,comments
    #[arg(long, requires = "suggest", value_name = "TABLES", value_delimiter = ',', value_parser = super::name)]
    tables: Option<Vec<String>>,
}

pub async fn run(inspection: &Inspection, options: &Suggest, as_json: bool) -> Outcome {
    let reply = inspection.supabase.database.sharing_suggestions(options.tables.as_deref()).await;
    let Suggestions { suggestions, unknown_tables } = inspection.explained(reply).await?;
    if !unknown_tables.is_empty() {
        let names = printable(&unknown_tables.join(", "));
        return Err(format!("--tables: your schema has no table or view called {names}").into());
    }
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
