//! A guest of two tenants in `fixtures/tenants`: promises 31 to 35.

mod approvals;
mod boundary;
mod calls;
mod endings;
mod files;
mod indirect_pointers;
mod members;
mod own_rows;
mod preview;
mod reads;
mod requests;
mod snapshot;
mod stored_rows;
mod writes;

use requests::Caller;

use super::*;

const ADMIN: &str = "admin@agency.test";
const PEOPLE: [(&str, &str); 5] = [
    ("$ann", "00000000-0000-4000-8000-00000000000a"),
    ("$bob", "00000000-0000-4000-8000-00000000000b"),
    ("$amy", "00000000-0000-4000-8000-00000000000c"),
    ("$zed", "00000000-0000-4000-8000-00000000000d"),
    ("$eve", "00000000-0000-4000-8000-00000000000e"),
];

/// Eve works for Acme, and no row points to her. Storage's own table has the column and the key.
const ADDITIONS: &str = "
    insert into auth.users (id, email) values ('$eve', 'eve@acme.test');
    update public.profiles set name = 'Eve', org_id = 1 where id = '$eve';
    alter table storage.objects add version text, add unique (bucket_id, name)";

/// All that a client of projects 1 and 2 reads before anyone writes.
const BOTH_PROJECTS: &[(&str, &str)] = &[
    ("GET /projects?select=name", "Bridge, Barn"),
    ("GET /orgs?select=name", "Acme, Birch"),
    ("GET /profiles?select=name", "Ann, Bob, Guest"),
    ("GET /statuses?select=name", "Open, Done"),
    ("GET /labels?select=name", "Urgent, Later, Timber"),
    ("GET /tasks?select=title", "Survey, Paint, Roof"),
    ("GET /subtasks?select=title", "Measure, Tiles"),
    ("GET /comments?select=body", "On the task, On the subtask, On both"),
    ("GET /reactions?select=emoji", "up, up"),
    ("GET /attachments?select=path", "a/plan.pdf, b/roof.pdf"),
    ("GET /time_entries?select=note", ""),
    ("LIST files", "a/plan.pdf, b/roof.pdf"),
    ("LIST media", "1/1/logo.png, 2/2/barn.png"),
    ("LIST payroll", ""),
];

/// The app with its sharing file applied and guestpass running on it.
struct Tenants {
    world: World,
    admin: Actor,
}

impl Tenants {
    async fn start() -> Self {
        let lines = with_people(ADDITIONS) + ";\n" + &tenants_file("sharing.sql");
        Self::serve(initialised(&tenants_files(), &is_admin(), &lines).await).await
    }

    /// The app before it has guestpass.
    async fn project() -> Supabase {
        let supabase = Supabase::private(true, &tenants_files()).await;
        supabase.db.script(&with_people(ADDITIONS)).await;
        supabase
    }

    async fn adopt(supabase: Supabase) -> Self {
        install(&supabase, &is_admin(), &tenants_file("sharing.sql")).await;
        Self::serve(supabase).await
    }

    async fn serve(supabase: Supabase) -> Self {
        let settings = [("CLIENT_ROLES", "viewer,commenter"), ("INVITE_MEMBERS", "true")];
        let world = World::start(supabase, &settings).await;
        world.auth.user_with_hash(ADMIN, &world.db.cheap_hash(PASSWORD).await).await;
        let admin = world.sign_in(ADMIN, PASSWORD).await;
        Self { world, admin }
    }

    /// A commenter of project 1 and a viewer of project 2, which is another tenant's.
    async fn guest(&self) -> Caller<'_> {
        self.client(&[("1", "commenter"), ("2", "viewer")]).await
    }

    async fn commenter_of_both(&self) -> Caller<'_> {
        self.client(&[("1", "commenter"), ("2", "commenter")]).await
    }

    /// A new client with a role in each of these projects.
    async fn client(&self, roles: &[(&str, &str)]) -> Caller<'_> {
        let (project, role) = roles[0];
        let client = self.world.client_with(&self.admin, &tablo(project), json!({ "role": role })).await;
        for (project, role) in &roles[1..] {
            self.admin
                .invite_with(&tablo(project), json!({ "email": client.email, "role": role }))
                .await
                .ok();
        }
        Caller::new(&self.world, &client)
    }

    /// Max, a member of the third tenant, and his link to become a commenter of project 1.
    async fn invited_member(&self) -> (Actor, Link) {
        let member = self.world.member().await;
        self.world.db.execute("update public.profiles set name = 'Max' where id = $1", &[&member.id]).await;
        let body = json!({ "email": member.email, "role": "commenter" });
        (member, self.world.invite_with(&self.admin, &tablo("1"), body).await.link)
    }

    /// Changes rows, as the app or its members could.
    async fn edit(&self, sql: &str) {
        self.world.db.script(&with_people(sql)).await;
    }

    /// Runs a migration's worth of SQL, and waits for PostgREST to know of it.
    async fn migrate(&self, sql: &str) {
        self.edit(sql).await;
        self.world.project.reload_schema().await.unwrap();
    }

    /// Adds tables as a careless app has them: with a policy that lets anyone do anything.
    async fn add_tables(&self, tables: &[(&str, &str)]) {
        for (name, columns) in tables {
            self.edit(&format!(
                "create table {name} ({columns});
                 alter table {name} enable row level security;
                 create policy careless on {name} using (true)"
            ))
            .await;
        }
    }
}

fn is_admin() -> String {
    format!("p_user_id = (select id from auth.users where email = '{ADMIN}')")
}

fn with_people(text: &str) -> String {
    PEOPLE.iter().fold(text.to_owned(), |text, (name, id)| text.replace(name, id))
}
