//! What the audit says of each rule, and what it warns of without failing.

use super::*;

/// Each case adds one warning, which was not there before it.
#[tokio::test]
async fn each_thing_that_guestpass_cannot_mend_is_warned_of() {
    let app = App::of_tenants(&tenants_file("sharing.sql")).await;
    let trigger = |name: &str, rights: &str, body: &str| {
        format!(
            "create function {name}() returns trigger language plpgsql {rights} as $$ begin {body} return new; end $$;
             create trigger {name} before insert on comments for each row execute function {name}();"
        )
    };
    let cases = [
        ("alter table subtasks add cost int".into(), "public.subtasks", "shut columns: cost"),
        (
            "select guestpass.share('attachments', '{task_id, path, uploaded_by}'); alter publication supabase_realtime add table attachments".into(),
            "public.attachments",
            "without its primary key (id)",
        ),
        ("create policy live on labels as restrictive using (id > 0)".into(), "public.labels", "live has no `to` clause"),
        (trigger("sign", "", "new.author_id := auth.uid();"), "trigger sign on public.comments (public.sign())", "guestpass_policy.uid()"),
        (trigger("bill", "", "perform from ledger;") + "create table ledger ()", "trigger bill on public.comments (public.bill())", "names public.ledger"),
        (
            trigger("vet", "", "if current_user = 'authenticated' then raise 'no'; end if;"),
            "trigger vet on public.comments (public.vet())",
            "may pass over a guest's write",
        ),
        (trigger("log", "security definer", ""), "trigger log on public.comments (public.log())", "what it changes is not checked"),
        (
            "create function me() returns uuid language plpgsql stable as 'begin return auth.uid(); end';
             select guestpass.share_function('me()')".into(),
            "public.me()",
            "guestpass_policy.uid()",
        ),
        ("select guestpass.share_function('my_org()')".into(), "public.my_org()", "does not name tablo_ids()"),
        ("select guestpass.allow_writes('tasks', '{update}', '{is_internal}')".into(), "public.tasks", "such as a soft delete"),
        ("select guestpass.allow_writes('attachments', columns => '{task_id, uploaded_by}')".into(), "public.attachments", "the rule has no author"),
        (
            "alter table subtasks add sprint_id int, add invoice bigint references invoices;
             select guestpass.allow_writes('subtasks', columns => '{task_id, sprint_id, invoice}')".into(),
            "public.subtasks",
            "sprint_id, which is named like a key",
        ),
        (String::new(), "public.subtasks", "can only leave invoice null"),
        ("select guestpass.share_lookup('time_entries')".into(), "public.time_entries", "user_id may say whose"),
        ("create table plans (id int primary key); alter table plans enable row level security;
             select guestpass.share_referenced('plans', '{id}')".into(), "public.plans", "No shared column points to it"),
        ("drop function guestpass_host.on_client_created".into(), "public.comments", "on_client_created"),
    ];
    let before = audit_json(&app.world, &[]).await;

    app.change(&cases.each_ref().map(|(plant, ..): &(String, _, _)| &**plant).join(";")).await;

    let after = audit_json(&app.world, &[]).await;
    assert_eq!((&before["findings"], &after["findings"]), (&json!([]), &json!([])));
    for (_, object, words) in cases {
        assert!(
            !warns(&before, object, words) && warns(&after, object, words),
            "{words}: {:#}",
            after["warnings"]
        );
    }
    assert!(warns(&before, "public.comments", "also deletes or changes the rows of public.comments"));
    assert!(warns(&before, "bucket files", "Members can write public.attachments.path"));
    assert!(warns(&before, "public.reactions", "only their own rows"));
    assert!(warns(&before, "bucket media", "another tenant"));
    assert!(warns(&before, "public.profiles", "public.tasks.assignee_id"));
    assert!(!warns(&before, "public.comments", "named like a key"));
    app.change(
        "select guestpass.share_referenced('profiles', '{id, name}', only_when => 'org_id = tablo.org_id')",
    )
    .await;
    assert!(!warns(&audit_json(&app.world, &[]).await, "public.profiles", "Members can write"));
}

#[tokio::test]
async fn a_write_granted_by_hand_passes_with_the_line_that_replaces_it() {
    let app =
        App::of_tenants("select guestpass.share('public.tasks'), guestpass.share('public.comments');").await;
    app.change("grant insert (task_id, author_id, body), delete on public.comments to guestpass_client")
        .await;
    let as_ann = json!({ "task_id": 1, "author_id": "00000000-0000-4000-8000-00000000000a" });
    let post =
        async || app.world.rest.call(Some(&app.client.token), Method::POST, "/comments", Some(&as_ann)).await;
    post().await.is(201);

    let report = audit_json(&app.world, &[]).await;
    let warnings = report["warnings"].as_array().unwrap();
    let warning =
        warnings.iter().find(|each| each["problem"].to_string().contains("in another's name")).unwrap();
    app.change(warning["fix"].as_str().unwrap()).await;

    assert_eq!(report["passed"], true);
    assert_eq!(post().await.code(), "42501");
    assert!(!warns(&audit_json(&app.world, &[]).await, "public.comments", "by a grant of yours"));
}

#[tokio::test]
async fn the_text_describes_each_rule_and_puts_first_what_was_seen_to_be_open() {
    let app = App::of_tenants(&tenants_file("sharing.sql")).await;
    app.change("create policy oops on public.time_entries for select using (note is not null)").await;

    let report = audit(&app.world, &[]).await;

    for rule in [
        "and whose task_id leads to a visible row of public.tasks (a null key is skipped",
        "the whole tenant's rows whose org_id",
        "their own row, and rows that a visible row points to by public.attachments.uploaded_by",
        "every row, while they have any tablo",
        "no rows, and no refusal",
        "later columns too",
        "where they have the role commenter, only rows whose author_id is their own",
        "objects whose name is in public.attachments.path of a visible row",
        "they may upload into the folder named by their id",
    ] {
        report.exits(0).says(rule);
    }
    let warnings: Vec<_> = report.stdout.lines().filter(|line| line.starts_with("warn")).collect();
    assert!(warnings[0].starts_with("warn  public.time_entries: It gave rows"), "{report}");
    let others: Vec<_> = warnings.iter().filter(|line| line.contains("without sign-in")).collect();
    assert_eq!(
        others,
        [&"warn  Tables with a policy that applies without sign-in, which gave no row when tried (9):"]
    );
}

fn warns(report: &Value, object: &str, words: &str) -> bool {
    let matches =
        |each: &Value| each["object"] == object && each["problem"].as_str().unwrap().contains(words);
    report["warnings"].as_array().unwrap().iter().any(matches)
}
