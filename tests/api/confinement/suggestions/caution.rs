//! What `--suggest` leaves out, and how it chooses the tenant.

use super::*;

/// The app of `agency.sql` after `init`.
async fn agency() -> Supabase {
    let supabase = Supabase::private(true, &[]).await;
    supabase.db.script(include_str!("agency.sql")).await;
    install(&supabase, OWNER_INVITES, "").await;
    supabase
}

/// Whether the text has the parts between the pattern's `%`, in that order.
fn is_like(mut text: &str, pattern: &str) -> bool {
    pattern.split('%').all(|part| text.split_once(part).inspect(|(_, rest)| text = rest).is_some())
}

#[tokio::test]
async fn a_client_is_offered_only_what_every_member_reads_and_nothing_doubtful() {
    let supabase = agency().await;
    supabase.db.script(include_str!("cases.sql")).await;

    let printed = audit(&supabase, &["--suggest"]).await;

    let cases: Vec<Vec<String>> = supabase.db.column("select array[name, words] from test.cases", &[]).await;
    assert!(cases.len() > 50);
    for case in cases {
        let name = format!("('public.{}'", case[0]);
        let lines: String = printed.stdout.lines().filter(|line| line.contains(&name)).collect();
        assert!(is_like(&lines, &case[1]), "{case:?}: {lines}");
    }
    for line in [
        "set_tenant('{org_id}', members => 'public.org_members');",
        "share('public.projects', columns => '{id,org_id,stage_id,name,owner_id,deleted_at}', only_when => 'deleted_at is null');",
        "share_referenced('public.orgs', columns => '{id,name}'); -- Left out, so select=* fails: plan_id, seats, private_metadata.",
        "share_referenced('public.profiles', columns => '{id,full_name,avatar_url}');",
        "share_empty('public.chats');",
        "share_empty('public.operators'); -- Your policy does not show it to every member: it tests operators.id.",
    ] {
        printed.says(line);
    }

    let tables = "pins,sites,docs,posts,files,reactions,votes,gated,user_roles,notifications";
    let narrowed = audit(&supabase, &["--suggest", "--tables", tables]).await;
    run(&supabase, &uncommented(narrowed.exits(0))).await.unwrap();
    audit(&supabase, &[]).await.exits(0);
}

#[tokio::test]
async fn the_tenant_is_chosen_only_on_evidence_and_so_is_what_counts_as_membership() {
    const SUPPLIER: &str = "alter table projects add supplier_id int not null references orgs;";
    const NO_ORG: &str = "alter table projects drop org_id cascade;";
    let supabase = agency().await;
    let policy =
        |table, test| format!("drop policy if exists reads on {table}; call protect('{table}', $${test}$$);");
    let (staff, admins) = ("is_member(org_id) and is_staff()", "has_role(org_id, 'admin')");

    for (change, expected, unexpected) in [
        (SUPPLIER.into(), "set_tenant('{org_id}', members", "supplier_id}')"),
        ("select guestpass.set_tenant('{org_id}');".into(), "set_tenant('{org_id}', members", "Which"),
        (
            SUPPLIER.to_owned() + &policy("projects", "is_member(org_id) or is_member(supplier_id)"),
            "Which is the tenant%'{org_id}'%'{supplier_id}'%share('public.tasks'%public.profiles waits",
            "share_referenced",
        ),
        (
            format!(
                "{NO_ORG} create table spaces (id int primary key, org_id int not null references orgs);
                 alter table projects add space_id int not null references spaces; {} {}",
                policy("spaces", "is_member(org_id)"),
                policy("projects", "space_id in (select id from spaces)")
            ),
            "set_tenant('{space_id,org_id}', members => 'public.org_members')%share_referenced('public.spaces'",
            "Which",
        ),
        (
            format!(
                "{NO_ORG} alter table projects add tenant text; {}",
                policy("projects", "tenant = auth.jwt() ->> 'tenant'")
            ),
            "set_tenant('{tenant}')",
            "members =>",
        ),
        (NO_ORG.to_owned() + &policy("projects", "true"), "set_tenant('{}'); No key leads", "members =>"),
        (
            format!(
                "{NO_ORG} alter table tasks add user_id uuid; {} {}",
                policy("projects", "owner_id = auth.uid() or is_super()"),
                policy("tasks", "user_id = auth.uid()")
            ),
            "set_tenant('{owner_id}')%share('public.tasks'",
            "share_empty('public.tasks'",
        ),
        // The tablo's own test is membership, and a stricter one is not.
        (
            [policy("projects", staff), policy("labels", staff), policy("orgs", "has_role(id, 'admin')")]
                .concat(),
            "share_referenced('public.labels'%share_empty('public.orgs'",
            "share_referenced('public.orgs'",
        ),
        (
            policy("projects", "has_role(org_id, 'admin') or has_role(org_id, 'member')")
                + &policy("labels", admins),
            "share_empty('public.labels'",
            "share_referenced('public.labels'",
        ),
        (
            policy("profiles", "id = auth.uid()"),
            "share_own('public.profiles'",
            "share_referenced('public.profiles'",
        ),
        (
            "create policy mine on tasks as restrictive using (sees_project(project_id))".into(),
            "alter policy mine on public.tasks to anon, authenticated;",
            "('public.tasks'",
        ),
    ] {
        supabase.db.script(&format!("begin; {change}")).await;
        let all = "select string_agg(concat_ws(' ', call, note), E'\\n'), string_agg(call, E'\\n') from guestpass.suggestions(null)";
        let both: Vec<String> =
            supabase.db.value(&format!("select array[a, b] from ({all}) s (a, b)"), &[]).await;

        assert!(is_like(&both[0], expected) && !both[0].contains(unexpected), "{change}\n{}", both[0]);
        supabase.db.script(&format!("{} rollback", both[1])).await;
    }
}
