//! Promise 40, `refuse_invite` and `adopt_client`, on the adapter of `init` and on one of the host's own.

use uuid::Uuid;

use super::*;

/// Each call notes whether the adapter gives the person the tablo at that moment.
const HOOKS: &str = "
    create table guestpass_host.calls (id serial, user_id uuid, said text);
    create table guestpass_host.unwelcome (pattern text, tablo_id text);
    create function guestpass_host.note(p_what text, p_tablo_id text, p_user_id uuid) returns void language sql as $$
      insert into guestpass_host.calls (user_id, said) values (p_user_id, p_what || ' ' || p_tablo_id || case
        when (p_what = 'granted') <> (guestpass_host.is_client(p_user_id) and guestpass_host.tablo_role(p_tablo_id, p_user_id) is not null)
        then ' too early' else '' end)
    $$;
    create function guestpass_host.on_access_granted(p_tablo_id text, p_user_id uuid) returns void language plpgsql as $$
    begin
      perform guestpass_host.note('granted', p_tablo_id, p_user_id);
      perform guestpass.refuse_invite('No room for “' || email || '”.') from auth.users, guestpass_host.unwelcome
      where id = p_user_id and email like pattern and tablo_id = p_tablo_id;
    end $$;
    create function guestpass_host.on_access_ended(p_tablo_id text, p_user_id uuid) returns void language plpgsql as $$
    begin
      perform guestpass_host.note('ended', p_tablo_id, p_user_id);
      if exists (select from guestpass_host.unwelcome where pattern = p_user_id::text) then
        raise 'the hook is broken';
      end if;
    end $$";

const SETTINGS: Settings =
    &[OPERATOR, ("INVITE_MEMBERS", "true"), ("CLIENT_SIGN_UP", "true"), ("CLIENT_ROLES", "viewer,commenter")];

struct Site {
    world: World,
    admin: Actor,
    tablos: [Tablo; 2],
    table: &'static str,
}

#[tokio::test]
async fn on_the_adapter_of_init() {
    let supabase = initialised(&careless_files(), OWNER_INVITES, &careless_file("sharing.sql")).await;
    let world = World::start(supabase, SETTINGS).await;
    let admin = world.member().await;
    world.db.execute("update public.projects set owner_id = $1", &[&admin.id]).await;
    Site { world, admin, tablos: [tablo("1"), tablo("2")], table: "public.projects" }.try_everything().await;
}

#[tokio::test]
async fn on_an_adapter_of_the_hosts_own() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    let (world, admin, first) = World::start(supabase, SETTINGS).await.scene().await;
    let tablos = [first, world.host.tablo(&admin).await];
    let site = Site { world, admin, tablos, table: "public.tablos" };
    site.try_everything().await;

    let Site { world, admin, .. } = &site;
    let binned = world.host.tablo(admin).await;
    let client = world.invitee(admin, &binned).await;
    world.host.delete_tablo(&binned).await;
    world.operator().erase(client.id).await.ok();
    site.assert_calls(client.id, &[("granted", &binned), ("ended", &binned)]).await;

    let sql = "select proname::text from pg_proc where pronamespace::regnamespace::text in ('guestpass', 'public')
               and prosrc ~ 'perform guestpass_host\\.(grant|revoke)_access|call_hook\\(''mark_member' order by 1";
    let callers = world.db.column::<String>(sql, &[]).await;
    assert_eq!(
        callers,
        ["grant_access", "make_member", "revoke_access", "revoke_from_all"],
        "see sql/access.sql"
    );
}

#[tokio::test]
async fn without_magic_links_the_clients_whom_an_install_finds_have_chosen_their_passwords() {
    let mut before_guestpass = Host::migrations();
    before_guestpass.truncate(2);
    let supabase = Supabase::private(false, &before_guestpass).await;
    let email = address();
    let id = supabase.auth.user_with_hash(&email, &supabase.db.cheap_hash(PASSWORD).await).await;
    supabase.host.mark_client(id).await;
    supabase.project.migrate_example().await.unwrap();
    let (world, admin, tablo) = World::start(supabase, &[]).await.scene().await;

    assert_eq!(admin.invite(&tablo, &email).await.ok()["inviteMode"], "notification");
    assert_eq!(admin.client(&tablo, id).await["onboarded"], true);

    // As in a project that had magic links, but none for this client, and then one.
    let unseen = "update guestpass.clients set unseen_password_digest = sha256(encrypted_password::bytea) from auth.users where id = user_id";
    let magic_link = format!(
        "insert into public.client_invites (tablo_id, invited_email, invite_token, expires_at, is_pending, invite_type)
         values ('old', '{email}', '', now(), false, 'magic_link')"
    );
    for (history, is_onboarded) in [("", true), (&magic_link, false)] {
        world
            .db
            .script(&format!("{unseen}; {history}; select guestpass.adopt_client('{id}', '{}')", tablo.id))
            .await;
        assert_eq!(admin.client(&tablo, id).await["onboarded"], is_onboarded);
    }
}

impl Site {
    /// One story, because each project takes seconds to start.
    async fn try_everything(&self) {
        self.world.db.script(HOOKS).await;
        self.hooks_run_once_by_every_route().await;
        self.a_broken_hook_holds_up_only_its_own_row().await;
        self.a_refusal_undoes_only_its_own_address().await;
        self.adoption_keeps_the_password_and_can_be_repeated().await;
        self.a_deleted_tablo_ends_each_access_once().await;
    }

    async fn hooks_run_once_by_every_route(&self) {
        let Self { world, admin, tablos: [one, _], .. } = self;
        let ends = json!({ "accessEndsAt": in_hours(1) });
        let (cancelled, removed) = (world.invitee(admin, one).await, world.invitee(admin, one).await);
        let (ended, erased) = (world.invite_with(admin, one, ends).await, world.invitee(admin, one).await);
        let (promoted, signed_up) = (world.invitee(admin, one).await, world.client(admin, one).await);
        let member = world.member().await;
        member.accept(&world.invite(admin, one, &member.email).await.link).await.ok();
        admin.invite(one, &removed.email).await.ok();
        admin.resend(one, removed.invite_id).await.ok();
        admin.change(one, removed.id, json!({ "role": "commenter" })).await.ok();
        self.assert_calls(removed.id, &[("granted", one)]).await;

        world.db.age_end_dates(ended.id, "2 hours").await;
        for _ in 0..2 {
            admin.cancel(one, cancelled.invite_id).await.ok();
            world.keep_house().await;
            assert!(matches!(world.operator().erase(erased.id).await.status, 200 | 404));
            signed_up.promote_self().await.ok();
        }
        world.operator().promote(promoted.id).await.ok();
        for guest in [removed.id, signed_up.id, member.id] {
            admin.remove(one, guest).await.ok();
        }

        for client in [cancelled.id, removed.id, ended.id, erased.id, promoted.id, signed_up.id] {
            self.assert_calls(client, &[("granted", one), ("ended", one)]).await;
        }
        self.assert_calls(member.id, &[]).await;
    }

    /// Promise 39.
    async fn a_broken_hook_holds_up_only_its_own_row(&self) {
        let Self { world, admin, tablos: [one, _], .. } = self;
        let invite = async || world.invite_with(admin, one, json!({ "accessEndsAt": in_hours(1) })).await;
        let (stuck, other) = (invite().await, invite().await);
        self.unwelcome(&stuck.id.to_string(), one).await;
        admin.remove(one, stuck.id).await.unavailable();
        stuck.link.read().await.ok();

        for client in [&other, &stuck] {
            world.db.age_end_dates(client.id, "2 hours").await;
        }
        world.keep_house().await;

        self.assert_calls(other.id, &[("granted", one), ("ended", one)]).await;
        self.assert_calls(stuck.id, &[("granted", one)]).await;
        world.db.script("delete from guestpass_host.unwelcome").await;
        world.keep_house().await;
        self.assert_calls(stuck.id, &[("granted", one), ("ended", one)]).await;
    }

    async fn a_refusal_undoes_only_its_own_address(&self) {
        let Self { world, admin, tablos: [one, two], .. } = self;
        self.unwelcome("no-%", one).await;
        let [new, known, welcome] = ["no-", "no-", ""].map(|start| format!("{start}{}", address()));
        let known = world.invite(admin, two, &known).await;
        let before = world.db.snapshot().await;

        for email in [&new, &known.email] {
            let reply = admin.invite(one, email).await;
            assert_eq!(
                reply.refused(409, "refused_by_host").body["error"],
                format!("No room for “{email}”.")
            );
        }
        let mut changed = &before.0 ^ &world.db.snapshot().await.0;
        changed.retain(|row| !row.starts_with("auth.audit_log_entries "));
        assert!(changed.is_empty(), "{changed:#?}");

        let reply = admin.bulk(one, &[&new, &welcome, &known.email, "nonsense"]).await;
        assert_eq!(reply.outcomes(), ["refused_by_host", "setup", "refused_by_host", "invalid_email"]);
        assert_eq!(reply.body["results"][0]["error"], format!("No room for “{new}”."));
        assert!(world.db.accounts(&new).await.is_empty() && world.mails(&new).await.is_empty());
        world.only_link(&welcome).await.read().await.ok();
        self.assert_calls(world.db.account(&welcome).await, &[("granted", one)]).await;

        for _ in 0..5 {
            let email = format!("no-{}", address());
            let (_, needed) = tokio::join!(admin.invite(one, &email), admin.invite(two, &email));
            // The loser of a race to create is told to try again if the winner's account is gone already.
            if needed.status == 503 { admin.invite(two, &email).await } else { needed }.ok();
            world.only_link(&email).await.read().await.ok();
        }
    }

    async fn adoption_keeps_the_password_and_can_be_repeated(&self) {
        let Self { world, admin, tablos: [one, two], .. } = self;
        let present = world.member().await;
        let adopt = |user: Uuid, tablo: &str, rest: &str| {
            format!("select guestpass.adopt_client('{user}', '{tablo}'{rest})")
        };
        assert_refused(world, &adopt(admin.id, &one.id, ""), &["is an admin"]).await;
        assert_refused(world, &adopt(present.id, "missing", ""), &["no tablo"]).await;
        assert_refused(world, &adopt(Uuid::new_v4(), &one.id, ""), &["no account"]).await;

        world.db.script(&adopt(present.id, &one.id, ", role => 'commenter'")).await;
        let once = world.db.snapshot().await;
        world
            .db
            .script(&[adopt(present.id, &one.id, ""), adopt(present.id, &one.id, ", 'commenter'")].join(";"))
            .await;
        world.db.assert_unchanged(&once).await;

        self.assert_calls(present.id, &[("granted", one)]).await;
        let listed = admin.client(one, present.id).await;
        assert_eq!((&listed["onboarded"], &listed["role"]), (&json!(true), &json!("commenter")));
        assert_eq!(admin.history(one).await.last().unwrap(), "adopted");
        assert!(world.mails(&present.email).await.is_empty());
        present.guard().await.refused(401, "client_not_allowed");
        assert_eq!(world.db.user(present.id).await["role"], "guestpass_client");
        world.sign_in(&present.email, PASSWORD).await.guard_tablo(one).await.ok();
        assert_eq!(admin.invite(two, &present.email).await.ok()["inviteMode"], "notification");
        let findings =
            world.db.column::<String>("select object from guestpass.account_findings()", &[]).await;
        assert_eq!(findings, [""; 0]);
    }

    async fn a_deleted_tablo_ends_each_access_once(&self) {
        let Self { world, admin, tablos: [_, two], table } = self;
        let (stays, leaves) = (world.invitee(admin, two).await, world.invitee(admin, two).await);
        let host = world.project.connect().await.unwrap();

        host.batch_execute(&format!("begin; delete from {table} where id = '{}'", two.id)).await.unwrap();
        let commit = async {
            world.db.somebody_waits_for_a_lock().await;
            host.batch_execute("commit").await.unwrap();
        };
        tokio::join!(admin.remove(two, leaves.id), commit).0.ok();
        world.operator().erase(stays.id).await.ok();

        for client in [stays.id, leaves.id] {
            self.assert_calls(client, &[("granted", two), ("ended", two)]).await;
        }
    }

    async fn unwelcome(&self, pattern: &str, tablo: &Tablo) {
        self.world
            .db
            .execute("insert into guestpass_host.unwelcome values ($1, $2)", &[&pattern, &tablo.id])
            .await;
    }

    async fn assert_calls(&self, user: Uuid, expected: &[(&str, &Tablo)]) {
        let sql = "select said from guestpass_host.calls where user_id = $1 order by id";
        let expected: Vec<_> = expected.iter().map(|(what, tablo)| format!("{what} {}", tablo.id)).collect();
        assert_eq!(self.world.db.column::<String>(sql, &[&user]).await, expected);
    }
}
