//! `guestpass init`: an adapter that needs no fitting, the install, and a sharing file.
//!
//! It has no connection, so the adapter looks the table up, and checks the flags, when it is applied.

mod tenant;

use std::path::PathBuf;

use self::tenant::TenantPath;
use super::migration_files::{ADAPTER, Contents, Folder, PUSH, SHARING};
use super::{Outcome, name};

const TENANT_EXAMPLE: &str = "--   select guestpass.set_tenant('{org_id}');";

#[derive(clap::Args)]
pub struct Options {
    /// Usually supabase/migrations.
    pub dir: PathBuf,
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

pub async fn run(options: &Options) -> Outcome {
    let folder = Folder::open(&options.dir)?;
    let contents = folder.contents();
    let schema = contents.missing_schema()?;
    let adapter = (ADAPTER, adapter(options));
    require_same_choices(options, &contents, &adapter.1)?;

    let mut missing = Vec::new();
    match (contents.adapter, contents.schema) {
        (Some(_), _) => {}
        // It was deleted to be written again, and must still come before the install.
        (None, Some(install)) => folder.add_before(install, &adapter)?,
        (None, None) => missing.push(adapter),
    }
    missing.extend(schema);
    missing.extend(contents.sharing.is_none().then(|| (SHARING, sharing(options))));
    folder.add(&missing).await?;

    if contents.sharing.is_none() {
        println!("\nAdd a line per table to the last file.\nThen run {PUSH}, and `guestpass audit`.");
    } else if contents.adapter.is_none() || !missing.is_empty() {
        println!("\nCheck that the sharing file names your tables.\nThen run {PUSH}, and `guestpass audit`.");
    } else {
        folder.say_up_to_date();
    }
    contents.warn_of_problems();
    folder.warn_of_declarative_schemas();
    Ok(())
}

fn require_same_choices(options: &Options, contents: &Contents, adapter: &str) -> Result<(), String> {
    // A version without the schema is a dump of `public` alone, whose project has an adapter elsewhere.
    let partial_dump = contents.version.map(|(_, file)| file).filter(|_| contents.schema.is_none());
    if let Some(file) = contents.adapter.or(partial_dump).filter(|file| !file.is(adapter)) {
        return Err(format!(
            "{} holds another host adapter than these flags give, and nothing was written.\n\
             If `init` wrote it and it was never applied, delete it and the sharing file, and run this again.\n\
             To upgrade, run `guestpass migrations`. To confine an existing install, see docs/adapter.md.",
            file.path.display()
        ));
    }
    if let (Some(tenant), Some(file)) = (&options.tenant, contents.sharing) {
        // Up to where the adopter may have added `members`.
        let call = tenant.call();
        if !file.text.lines().any(|line| line.starts_with(call.trim_end_matches(");"))) {
            return Err(format!(
                "{} is there without this tenant, and nothing was written.\n\
                 Add this to it, or to a new migration if it was pushed:\n{call}",
                file.path.display()
            ));
        }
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

fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

fn condition(text: &str) -> Result<String, &'static str> {
    if text.to_lowercase().split_whitespace().collect::<String>().contains("auth.uid()") {
        return Err("auth.uid() is null when guestpass asks; write p_user_id in its place");
    }
    name(text.trim().trim_end_matches(';'))
}
