//! People who have an account of their own, or want one: promises 35 and 36.

mod accepting;
mod inviting;
mod older_api;
mod sign_up;
mod unused_accounts;

use serde_json::{Value, json};

use crate::harness::*;

const MEMBERS: (&str, &str) = ("INVITE_MEMBERS", "true");
const ROLES: (&str, &str) = ("CLIENT_ROLES", "viewer,commenter");

/// A new member, invited with these fields.
async fn invited(world: &World, admin: &Actor, tablo: &Tablo, mut body: Value) -> (Actor, Invitee) {
    let member = world.member().await;
    body["email"] = json!(member.email);
    (member, world.invite_with(admin, tablo, body).await)
}

/// A new member who has accepted such an invite.
async fn guest(world: &World, admin: &Actor, tablo: &Tablo, body: Value) -> Actor {
    let (member, invitee) = invited(world, admin, tablo, body).await;
    member.accept(&invitee.link).await.ok();
    member
}

/// The tablos that the member has accepted and not lost.
async fn accepted(world: &World, member: &Actor) -> Vec<String> {
    let sql = "select tablo_id from guestpass.member_access where user_id = $1 order by 1";
    world.db.column(sql, &[&member.id]).await
}

/// The entry with this address in the tablo's list of clients, or null.
async fn listed(admin: &Actor, tablo: &Tablo, email: &str) -> Value {
    let page = admin.clients(tablo, "").await.ok();
    page["clients"].as_array().unwrap().iter().find(|one| one["email"] == email).cloned().unwrap_or_default()
}

/// The rows of Auth's tables and the host's that name the member.
async fn own_rows(world: &World, member: &Actor) -> Vec<String> {
    let is_ours = |row: &str| row.starts_with("guestpass") || row.starts_with("public.client_invites ");
    let rows = world.db.snapshot().await.0.into_iter();
    rows.filter(|row| !is_ours(row) && row.contains(&member.id.to_string())).collect()
}

async fn unconfined_scene(settings: Settings<'_>) -> (World, Actor, Tablo) {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    supabase.db.script("select guestpass.unconfine_clients()").await;
    supabase.project.reload_schema().await.unwrap();
    World::start(supabase, settings).await.scene().await
}
