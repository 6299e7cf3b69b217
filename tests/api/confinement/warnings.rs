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
    assert!(!warns(&before, "public.profiles", "Members can write"), "the declared tenant hides a stranger");
    assert!(!warns(&before, "public.comments", "named like a key"));
}

#[tokio::test]
async fn a_write_granted_by_hand_passes_with_the_line_that_replaces_it() {
    let app =
        App::of_tenants("select guestpass.share('public.tasks'), guestpass.share('public.comments');").await;
    app.change("grant insert (id, task_id, author_id, body), delete on public.comments to guestpass_client")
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
async fn the_text_describes_each_rule_and_puts_last_what_was_seen_to_be_open() {
    let app = App::of_tenants(&tenants_file("sharing.sql")).await;
    app.change("create policy oops on public.time_entries for select using (note is not null); select guestpass.share_empty('invoices')").await;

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
    let place = |words: &str| warnings.iter().position(|line| line.contains(words)).expect(words);
    assert!(place("public.time_entries: It gave rows") > place("shut columns"), "{report}");
    assert!(place("shut columns") > place("without sign-in"), "{report}");
    let line_with = |words: &str| {
        let lines: Vec<_> = report.stdout.lines().filter(|line| line.contains(words)).collect();
        assert_eq!(lines.len(), 1, "{words}: {report}");
        lines[0]
    };
    assert!(line_with("without sign-in").contains("when tried (9): public.attachments, public.comments"));
    assert!(line_with("shut columns").ends_with("(2): public.orgs, public.profiles"));
    assert!(line_with("no rows, and no refusal").ends_with("public.invoices, public.time_entries"));
    assert!(line_with("Tenant:").contains("public.projects.org_id, a row of public.orgs"));
}

/// Each step gives the audit another condition to try. Only one that refuses ends the warning.
#[tokio::test]
async fn a_warning_goes_only_when_what_it_warns_of_was_tried_and_refused() {
    let app = App::of_tenants(&tenants_file("sharing.sql")).await;
    app.change(
        "alter table subtasks add approved_by uuid references profiles, add signer_name text, add needed_by date,
           add is_done boolean, add parent_id bigint references subtasks, add follows bigint references tasks;
         select guestpass.share('subtasks', '{*}', via => 'task_id');
         select guestpass.allow_writes('subtasks', '{insert, update}', '{approved_by, signer_name, needed_by, is_done}');
         alter table tasks add parent_id bigint references tasks;
         create table colours (id int primary key, org_id bigint references orgs, is_active boolean);
         alter table colours enable row level security;
         insert into colours values (1, null, true);
         create function spent(id bigint) returns bigint language sql stable security definer return 0;
         select guestpass.share_function('spent(bigint)')",
    )
    .await;
    let policy = |command: &str, test: &str| {
        format!(
            "drop policy if exists signs on subtasks;
             create policy signs on subtasks as restrictive for {command} to guestpass_client with check ({test});"
        )
    };
    let colours = |test: &str| format!("select guestpass.share_lookup('colours', only_when => '{test}');");
    let tasks = |test: &str| {
        format!("select guestpass.share('tasks', '{{*}}', via => 'project_id', only_when => '{test}');")
    };
    let spent = |test: &str| {
        format!(
            "create or replace function spent(id bigint) returns bigint language sql stable security definer
               return (select count(*) from tasks where project_id = spent.id and {test});"
        )
    };
    let warnings = [
        ("public.subtasks", "Clients write approved_by"),
        ("public.colours", "org_id may say whose"),
        ("public.tasks", "Its key parent_id may lead"),
        ("public.spent(bigint)", "It is shared"),
    ];
    let steps = [
        (
            true,
            policy("all", "approved_by is not null")
                + &colours("is_active")
                + &tasks("not is_internal and parent_id is distinct from id")
                + &spent("exists (select guestpass_policy.tablo_ids())"),
        ),
        (
            true,
            policy("all", "approved_by = auth.uid() or not is_done")
                + &colours("org_id is null or not is_active"),
        ),
        (true, policy("insert", "approved_by = auth.uid()")),
        (
            false,
            policy("all", "approved_by is null or approved_by = auth.uid()")
                + &colours("is_active and org_id is null")
                + &tasks(
                    "not is_internal and not exists (select from tasks up where up.id = tasks.parent_id and up.is_internal)",
                )
                + &spent("project_id::text in (select guestpass_policy.tablo_ids())"),
        ),
    ];
    for (is_warned_of, sql) in steps {
        app.change(&sql).await;
        let report = audit_json(&app.world, &[]).await;
        for (object, words) in warnings {
            assert_eq!(
                warns(&report, object, words),
                is_warned_of,
                "{words}: {sql}: {:#}",
                report["warnings"]
            );
        }
    }

    let report = audit_json(&app.world, &[]).await;
    assert!(warns(&report, "public.subtasks", "Its key parent_id"), "a task above can hide it");
    assert!(
        !warns(&report, "public.subtasks", "needed_by") && !warns(&report, "public.subtasks", "key task_id")
    );
    let mendable = ["Clients write signer_name", "Its key follows may lead to a row of public.tasks"];
    for words in mendable {
        let warnings = report["warnings"].as_array().unwrap();
        let warning = warnings.iter().find(|each| each["problem"].to_string().contains(words)).expect(words);
        app.change(warning["fix"].as_str().unwrap()).await;
    }
    app.change("insert into subtasks (id, task_id, follows) values (8, 1, 2), (9, 1, 6)").await;
    let report = audit_json(&app.world, &[]).await;
    assert!(
        mendable.iter().all(|words| !warns(&report, "public.subtasks", words)),
        "{:#}",
        report["warnings"]
    );
    assert_eq!(app.ids("subtasks").await, [1, 9]);
}

#[tokio::test]
async fn a_role_that_no_guest_can_have_and_a_former_guests_rewrite_are_warned_of() {
    let app = App::of_tenants(&tenants_file("sharing.sql")).await;
    app.change(
        "select guestpass.allow_writes('subtasks', columns => '{task_id}', role => 'viewer, comenter');
         select guestpass.allow_writes('reactions', columns => '{emoji}', author => 'user_id', members => true);
         select guestpass.allow_uploads('files', role => 'uploader');
         create policy edits on labels as restrictive for update to guestpass_client
           using (exists (select guestpass_policy.tablo_ids('editor')));
         create function may_sign() returns boolean language plpgsql as $$ begin
           -- Once it was tablo_ids('boss').
           return exists (select guestpass_policy.tablo_ids(p_role => 'signer'));
         end $$",
    )
    .await;
    let report_with = async |settings: &[(&str, &str)]| -> Value {
        serde_json::from_str(&audit_with(&app.world, &["--json"], settings).await.exits(0).stdout).unwrap()
    };
    let settings = [("CLIENT_ROLES", "viewer,commenter"), ("CLIENT_SIGN_UP", "true")];

    let (set, unset) = (report_with(&settings).await, report_with(&[]).await);

    for (object, role) in [
        ("public.subtasks", "comenter"),
        ("bucket files", "uploader"),
        ("policy edits on public.labels", "editor"),
        ("public.may_sign()", "signer"),
    ] {
        assert!(warns(&set, object, &format!("'{role}', which no guest can be given")), "{set:#}");
        assert!(warns(&unset, object, &format!("'{role}', which no guest has. CLIENT_ROLES is not set")));
    }
    assert_eq!(set["warnings"].to_string().matches("names the role").count(), 4);
    for object in ["public.comments", "bucket files"] {
        assert!(
            warns(&set, object, "With CLIENT_SIGN_UP") && !warns(&unset, object, "CLIENT_SIGN_UP"),
            "{set:#}"
        );
    }
    assert!(!warns(&set, "public.attachments", "CLIENT_SIGN_UP"), "its policy asks for the tenant");
    assert!(warns(&unset, "public.reactions", "With members => true"));
    assert_eq!(unset["assumed"], json!(["CLIENT_SIGN_UP is not set here, so it was taken to be off."]));
    assert_eq!(set["assumed"], json!([]));

    app.change("create policy stays on comments as restrictive to authenticated using (org_id = my_org())")
        .await;
    assert!(!warns(&report_with(&settings).await, "public.comments", "CLIENT_SIGN_UP"));
}
