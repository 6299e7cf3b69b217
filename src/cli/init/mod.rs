//! `guestpass init`: the migrations, with an adapter that needs no fitting, and a sharing file.
//!
//! It has no connection, so the adapter looks the table up, and checks the flags, when it is applied.

mod tenant;

use std::path::PathBuf;

use self::tenant::TenantPath;
use super::migration_files::{ADAPTER, Folder, PUSH, shipped};
use super::{Outcome, name};
use crate::platform::fs;

const SHARING: &str = "guestpass_sharing.sql";
const TENANT_EXAMPLE: &str = "--   select guestpass.set_tenant('{org_id}');";

#[derive(clap::Args)]
pub struct Options {
    /// Usually supabase/migrations.
    dir: PathBuf,
    /// The table of what clients are invited to, written as in SQL: public.projects
    #[arg(long, value_name = "TABLE", value_parser = name)]
    tablos: String,
    /// Who may invite, as a condition on the row `tablo` and the uuid `p_user_id`: 'tablo.owner_id = p_user_id'
    #[arg(long, value_name = "SQL", value_parser = condition)]
    admin_when: String,
    /// The column that holds the name shown to clients [default: name, else title]
    #[arg(long, value_name = "COLUMN", value_parser = name)]
    name_column: Option<String>,
    /// The column of that table that names its tenant: org_id. Or the columns that lead there: space_id,workspace_id
    #[arg(long, value_name = "COLUMNS", value_parser = TenantPath::parse)]
    tenant: Option<TenantPath>,
}

pub fn run(options: &Options) -> Outcome {
    let (adapter, sharing) = (adapter(options), sharing(options));
    let (folder, mut migrations) = (Folder::open(&options.dir)?, shipped());
    migrations[0] = (ADAPTER, &adapter);
    if let Some(path) = folder.differing(migrations[0]) {
        return Err(format!(
            "{} is another host adapter than these flags give, and nothing was written.\n\
             If it was never applied, delete it and the sharing file, and run this again.\n\
             To upgrade, run `guestpass migrations`. To confine an existing install, see docs/adapter.md.",
            path.display()
        )
        .into());
    }
    if let (Some(tenant), Some(path)) = (&options.tenant, folder.differing((SHARING, &sharing))) {
        // Up to where the adopter may have added `members`.
        let call = tenant.call();
        if !fs::read(&path).is_ok_and(|text| has_line(&text, call.trim_end_matches(");"))) {
            return Err(format!(
                "{} is there without this tenant, and nothing was written.\n\
                 Add this to it, or to a new migration if it was pushed:\n{call}",
                path.display()
            )
            .into());
        }
    }
    folder.warn_of_edits(&migrations[1..]);
    migrations.push((SHARING, &sharing));
    match folder.add(&migrations)?[..] {
        [] => {}
        [.., SHARING] => {
            println!("\nAdd a line per table to the last file.\nThen run {PUSH}, and `guestpass audit`.")
        }
        _ => println!(
            "\nCheck that the sharing file names your tables.\nThen run {PUSH}, and `guestpass audit`."
        ),
    }
    Ok(())
}

fn adapter(Options { tablos, admin_when, name_column, .. }: &Options) -> String {
    format!(
        "{}select guestpass_host.fit(\n  tablos => {},\n  admin_when => {},\n  name_column => {}\n);\n",
        include_str!("adapter.sql"),
        literal(tablos),
        literal(admin_when),
        name_column.as_deref().map_or("null".into(), literal),
    )
}

fn sharing(options: &Options) -> String {
    let (head, tail) = include_str!("sharing.sql").split_once("{tablos}").expect("the file has it");
    let head = options
        .tenant
        .as_ref()
        .map_or(head.into(), |tenant| head.replacen(TENANT_EXAMPLE, &tenant.call(), 1));
    format!("{head}{}{tail}", literal(&options.tablos))
}

fn has_line(text: &[u8], start: &str) -> bool {
    String::from_utf8_lossy(text).lines().any(|line| line.starts_with(start))
}

fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

fn condition(text: &str) -> Result<String, &'static str> {
    if text.to_lowercase().split_whitespace().collect::<String>().contains("auth.uid()") {
        return Err("auth.uid() is null when guestpass asks; write p_user_id in its place");
    }
    name(text.trim().trim_end_matches(';'))
}
