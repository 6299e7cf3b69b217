//! Shows that the check can fail, by breaking each promise in turn in a story that keeps them all.

use anyhow::{Context, Result, ensure};

use super::promises::{Evidence, READS_OWN_TABLOS, SIGNS_IN, check, views};
use crate::faults::caller::{Caller, OK};
use crate::faults::mailbox::Transport;
use crate::faults::operation::{Act, Operation};
use crate::faults::site::{MEMBER, Site};
use crate::stack::Gateway;
use crate::waiting::eventually;

/// Has a password and access to `website`.
const ANN: &str = "ann@example.test";
/// Was invited to `website`, and cancelled.
const BOB: &str = "bob@example.test";
/// Has a pending invite to `website`, and was made a commenter.
const CAT: &str = "cat@example.test";
/// Was erased.
const DAN: &str = "dan@example.test";
/// Was promoted.
const EVE: &str = "eve@example.test";
/// Signed up, and then accepted an invite to `website`.
const FAY: &str = "person-fay@example.test";

const NO_DEADLOCK: &str = "no deadlock";
const SECOND_PASSWORD: &str = "update auth.users set encrypted_password = extensions.crypt('planted', extensions.gen_salt('bf', 4)) where email = :ann";
const LET_BOB_IN: &str = "update public.tablo_access set is_active = true where user_id = (select id from auth.users where email = :bob)";

/// The promise to break, SQL that is rolled back afterwards, and a change to the evidence.
type Plant = (&'static str, &'static str, fn(&mut Evidence));

const PLANTS: &[Plant] = &[
    (
        "an address has one account, a client's",
        "update public.profiles set is_client = false where email = :cat",
        |_| {},
    ),
    (
        "an older sender takes no batch's mail, and no new kind",
        "update guestpass.outbox set state = 'queued', batch_id = gen_random_uuid() where email = :cat;
         alter function guestpass.claim_singly rename to claim_any;
         create function guestpass.claim_singly(integer, integer, text[], boolean) returns guestpass.outbox[]
           language sql as 'select guestpass.claim_any($1, $2, $3, true)';
         select witness.offer_to_release()",
        |_| {},
    ),
    (
        "a member's account is left alone",
        "update public.profiles set is_client = true where email = :member",
        |_| {},
    ),
    (
        "an address has at most one pending invite to a tablo",
        "insert into public.client_invites (tablo_id, invited_email, invite_token, expires_at) values ('website', :cat, '', now())",
        |_| {},
    ),
    ("no link sets a password twice", SECOND_PASSWORD, |evidence| try_again(evidence, "no_answer")),
    ("no link replaces a password chosen before it was used", SECOND_PASSWORD, |evidence| {
        try_again(evidence, OK);
        let earlier =
            evidence.acts.iter_mut().filter(|act| act.password.as_deref().is_some_and(|it| it != "planted"));
        earlier.for_each(|act| act.operation = "forgot password");
    }),
    ("Auth stores no password that was refused or never sent", SECOND_PASSWORD, |evidence| {
        try_again(evidence, "invite_used");
    }),
    ("a password that was answered 200 was stored", "", |evidence| try_again(evidence, OK)),
    // Auth cannot see the open transaction, and so still has the first password.
    (SIGNS_IN, SECOND_PASSWORD, |evidence| try_again(evidence, OK)),
    (
        "no setup is left half done",
        "update public.client_invites set used_at = now() where invited_email = :cat",
        |_| {},
    ),
    (
        "of a cancel and a setup, only one succeeds",
        "insert into guestpass.events (tablo_id, type, email, invite_id) select tablo_id, 'cancelled', :ann, id from public.client_invites where invited_email = :ann",
        |_| {},
    ),
    (
        "a cancel or removal that was answered 200 took place",
        "update public.client_invites set cancelled_at = null where invited_email = :bob",
        |_| {},
    ),
    ("access ends in the transaction that cancels or removes", REMOVE_ANN_IN_NAME_ONLY, |_| {}),
    (READS_OWN_TABLOS, REMOVE_ANN_IN_NAME_ONLY, |_| {}),
    ("only an invite gives access", LET_BOB_IN, |_| {}),
    ("access is what the last invite, cancel or removal left", LET_BOB_IN, |_| {}),
    ("an accepted invite is mailed, shown as failed, or withdrawn", "", |evidence| {
        evidence.letters.retain(|letter| letter.email != CAT);
    }),
    (
        "no mail stays queued, or counts as sent without arriving",
        "update guestpass.outbox set state = 'queued' where email = :cat",
        |_| {},
    ),
    (
        "a mail fails only when its link has run out",
        "update guestpass.outbox set state = 'failed' where email = :cat",
        |_| {},
    ),
    ("no mail goes through Resend twice", "", |evidence| evidence.letters.extend_from_within(..1)),
    ("a mail goes to its own client, with its own link", "", |evidence| {
        for letter in evidence.letters.iter_mut().filter(|letter| letter.email == CAT) {
            letter.token = Some("0".repeat(64));
        }
    }),
    ("a fault is answered 503, and as nothing else", "", |evidence| try_again(evidence, "invite_not_found")),
    (
        "a change that was answered 200 holds until a later one",
        "update guestpass.grants set role = 'viewer' where user_id = (select id from auth.users where email = :cat)",
        |_| {},
    ),
    ("timed work is done, and done once", "select witness.end_access_in(0, :cat, 'website')", |_| {}),
    (
        "an erasure leaves no account, and the address in no row",
        "update guestpass.outbox set personal_message = :dan where email = :cat",
        |_| {},
    ),
    (
        "a promotion happens wholly or not at all",
        "update auth.users set role = 'guestpass_client' where email = :eve",
        |_| {},
    ),
    (
        "a member's access is what the last accept or removal left",
        "delete from guestpass.member_access",
        |_| {},
    ),
    (
        "a member has no access in the adapter, and no link's password",
        "update public.tablo_access set is_active = true where user_id = (select id from auth.users where email = :fay)",
        |_| {},
    ),
    (
        "an accept or a sign-up that was answered 200 took place, once",
        "update auth.users set role = 'guestpass_client' where email = :fay",
        |_| {},
    ),
    (
        "only an account without access is deleted, and its invites stay",
        "delete from auth.users where email = :fay",
        |_| {},
    ),
    ("a fault in a request about a person is answered 503", "", |evidence| {
        evidence.acts.iter_mut().filter(|act| act.email == FAY).for_each(|act| act.answer = "500".into());
    }),
];
const REMOVE_ANN_IN_NAME_ONLY: &str = "insert into guestpass.events (tablo_id, type, email, user_id) select 'website', 'removed', email, id from auth.users where email = :ann";

pub async fn plant_violations(site: &Site) -> Result<Vec<String>> {
    let sound = tell_story(site).await?;
    let mut failures: Vec<_> =
        check(site, &sound).await?.iter().map(|it| format!("with nothing planted: {it}")).collect();

    let mut unproven = views(site).await?;
    unproven.extend([SIGNS_IN, READS_OWN_TABLOS].map(String::from));
    let total = unproven.len();
    for (promise, sql, tamper) in PLANTS {
        let mut evidence = sound.clone();
        tamper(&mut evidence);
        let names = [
            (":ann", ANN),
            (":bob", BOB),
            (":cat", CAT),
            (":dan", DAN),
            (":eve", EVE),
            (":fay", FAY),
            (":member", MEMBER),
        ];
        let sql =
            names.iter().fold(sql.to_string(), |sql, (name, email)| sql.replace(name, &format!("'{email}'")));
        site.db.batch_execute(&format!("begin; {sql}; set constraints all immediate")).await?;
        let violations = check(site, &evidence).await?;
        site.db.batch_execute("rollback").await?;
        if violations.iter().any(|violation| violation.promise == *promise) {
            unproven.retain(|name| name != promise);
        }
    }

    deadlock(site).await?;
    // Postgres publishes its counters a moment after the fact.
    eventually("the check to see a deadlock", async || {
        Ok(check(site, &sound).await?.into_iter().find(|violation| violation.promise == NO_DEADLOCK))
    })
    .await?;
    unproven.retain(|name| name != NO_DEADLOCK);

    println!("\nThe check caught a planted breach of {} of its {total} promises.", total - unproven.len());
    failures.extend(unproven.iter().map(|promise| format!("nothing shows that \"{promise}\" can fail")));
    Ok(failures)
}

async fn tell_story(site: &Site) -> Result<Evidence> {
    let gateway = Gateway::start(&site.project, 0).await?;
    let server = site.replica(&gateway, Transport::Resend, &[]).await?;
    let (caller, api, tablo) = (Caller::new(site), &server.url, "website");
    caller.onboard(api, ANN, tablo).await?;
    caller.invite(api, BOB, tablo).await?;
    caller.invite(api, CAT, tablo).await?;
    let invite_id = site.invite_ids(BOB, tablo).await?[0];
    caller.insist(api, &Operation::Cancel { email: BOB.into(), tablo, invite_id }).await?;
    caller.insist(api, &Operation::Invite { email: MEMBER.into(), tablo }).await?;
    caller.invite(api, DAN, tablo).await?;
    caller.invite(api, EVE, tablo).await?;
    caller.sign_up(api, FAY).await?;
    let token = caller.invite(api, FAY, tablo).await?;
    let access_token = site.access_token(FAY).await?.context("a member has no account")?;
    let id = async |email| site.user_id(email).await?.context("a client has no account");
    for operation in [
        Operation::Change { email: CAT.into(), tablo, user_id: id(CAT).await?, role: "commenter" },
        Operation::Accept { email: FAY.into(), token, access_token },
        Operation::Erase { email: DAN.into(), user_id: id(DAN).await? },
        Operation::Promote { email: EVE.into(), user_id: id(EVE).await? },
    ] {
        caller.insist(api, &operation).await?;
    }
    Ok(Evidence::gather(&caller, 60))
}

/// Adds a later use of Ann's link, with the password `planted`.
fn try_again(evidence: &mut Evidence, answer: &str) {
    let last = evidence.acts.iter().rfind(|act| act.password.is_some()).cloned().unwrap_or_default();
    let (started, ended) = (last.ended + 1.0, last.ended + 2.0);
    evidence.acts.push(Act {
        password: Some("planted".into()),
        answer: answer.into(),
        started,
        ended,
        ..last
    });
}

async fn deadlock(site: &Site) -> Result<()> {
    let (one, two) = (site.project.connect().await?, site.project.connect().await?);
    one.batch_execute("begin; select pg_advisory_xact_lock(1)").await?;
    two.batch_execute("begin; select pg_advisory_xact_lock(2)").await?;
    let (first, second) = tokio::join!(
        one.batch_execute("select pg_advisory_xact_lock(2)"),
        two.batch_execute("select pg_advisory_xact_lock(1)"),
    );
    ensure!(first.is_err() != second.is_err(), "Postgres broke no deadlock");
    Ok(())
}
