//! What this host's adapter must get right because its ids are uuids and it has no trigger on Auth.

use serde_json::{Value, json};
use xtask::stack::{Fault, Rule, repo_root};

use crate::harness::*;

#[tokio::test]
async fn the_adapter_is_the_only_file_that_differs_and_no_table_is_the_examples() {
    let ours = repo_root().join("migrations");
    let mut replaced = Host::migrations();
    replaced.retain(|file| !file.starts_with(&ours) && ours.join(file.file_name().unwrap()).exists());
    assert_eq!(replaced, [repo_root().join("fixtures/projects/20260418100000_guestpass_host_adapter.sql")]);

    let sql = "select tablename::text from pg_tables where schemaname = 'public' order by 1";
    let tables: Vec<String> = Supabase::lease().await.db.column(sql, &[]).await;
    assert_eq!(tables, ["client_invites", "external_accounts", "project_members", "projects"]);
}

#[tokio::test]
async fn no_other_spelling_of_a_projects_id_and_no_other_text_is_a_tablo() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let id = &tablo.id;
    let before = world.db.snapshot().await;

    for other in [
        id.to_uppercase(),
        id.replace('-', ""),
        format!("%7B{id}%7D"),
        format!("%20{id}"),
        format!("{id}%0A"),
        format!("{id}0"),
        format!("g{}", &id[1..]),
        format!("%EF%BC%91{}", &id[1..]),
        "setup".into(),
    ] {
        for reply in admin.try_admin_routes(&Tablo { id: other, ..tablo.clone() }, &invitee).await {
            reply.refused(404, "tablo_not_found");
        }
    }

    world.db.assert_unchanged(&before).await;
}

/// The API stops at the first function that finds no tablo, so the others are called directly.
#[tokio::test]
async fn no_function_of_the_adapter_raises_on_an_id_that_is_no_projects() {
    let (world, admin, tablo) = scene().await;
    let client = world.invitee(&admin, &tablo).await.id;
    let before = world.db.snapshot().await;
    let sql = "select guestpass_host.tablo_name($1) is null and guestpass_host.tablo_role($1, $2) is null
                 and not exists (select from guestpass_host.list_clients($1, '00000000-0000-0000-0000-000000000000', 9)),
                 guestpass_host.grant_access($1, $2, null), guestpass_host.revoke_access($1, $2)";

    for id in ["", "'", &tablo.id.to_uppercase(), &world.host.missing_tablo().id] {
        assert!(world.db.value::<bool>(sql, &[&id, &client]).await, "{id}");
    }

    world.db.assert_unchanged(&before).await;
}

/// Promise 15.
#[tokio::test]
async fn an_account_that_the_host_has_not_yet_heard_of_is_a_client_all_the_same() {
    let (world, admin, tablo) = scene().await;
    let email = address();
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_invite").skip(1));
    admin.invite(&tablo, &email).await.unavailable();
    world.gateway.clear_faults();
    world.auth.forgot_password(&email, PASSWORD).await;
    let orphan = world.sign_in(&email, PASSWORD).await;
    assert!(!world.host.is_client(orphan.id).await);

    orphan.guard().await.refused(401, "client_not_allowed");

    assert_eq!(admin.invite(&tablo, &email).await.ok()["inviteMode"], "notification");
    assert!(world.host.is_client(orphan.id).await);
}

#[tokio::test]
async fn mail_names_the_project_and_the_inviter_or_else_their_address() {
    let (world, admin, tablo) = scene().await;
    let first = world.invitee(&admin, &tablo).await;
    world.host.rename_user(admin.id, "Zoë Müller").await;
    let second = world.invitee(&admin, &tablo).await;

    for (invitee, inviter) in [(first, &*admin.email), (second, "Zoë Müller")] {
        let subject = world.mails(&invitee.email).await.remove(0).subject;
        assert!(subject.contains(inviter) && subject.contains(&tablo.name), "{subject}");
    }
}

#[tokio::test]
async fn the_doctors_checks_pass_until_row_security_is_turned_off() {
    let supabase = Supabase::lease().await;
    let problems = async || {
        let report: Value = supabase.db.value("select public.guestpass_diagnose()", &[]).await;
        json!([report["adapter"], report["reachable"], report["host"]])
    };
    assert_eq!(problems().await, json!([[], [], []]));

    // Never committed, since the project goes to another test.
    supabase.db.script("begin; alter table public.projects disable row level security").await;
    let found = problems().await;
    supabase.db.script("rollback").await;

    assert_eq!(found, json!([[], [], ["authenticated can use public.projects, which has no row security"]]));
}
