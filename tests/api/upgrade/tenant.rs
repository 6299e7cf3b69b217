//! What an upgrade shuts of the sharing of c238c6d, because it could reach another tenant: promise 38.

use reqwest::Method;
use serde_json::json;

use super::answers::assert_audit_passes;
use super::release::{RELEASE_PASSWORD, WITH_GUESTS, address_of};
use super::upgrade;
use crate::command::guestpass;

#[tokio::test]
async fn an_upgrade_shuts_what_hangs_on_one_of_two_tenants_and_says_which_calls_to_make() {
    let (supabase, folder) = WITH_GUESTS.project(&[]).await;
    WITH_GUESTS.add_rows(&supabase).await;
    let holes = "alter table public.projects add supplier_id bigint references public.orgs;
        select guestpass.allow_uploads('media');
        select guestpass.allow_writes('public.attachments', columns => '{*}', author => 'uploaded_by')";
    supabase.db.script(holes).await;
    let session = supabase.auth.sign_in(&address_of("used"), RELEASE_PASSWORD).await.ok();
    let rows = async |table: &str| {
        let path = format!("/{table}?select=id&order=id");
        supabase.rest.call(session["access_token"].as_str(), Method::GET, &path, None).await.ok()
    };
    let (labels, tasks) = (rows("labels").await, rows("tasks").await);
    assert_ne!(labels, json!([]));

    upgrade(&supabase, folder.path()).await;

    assert_eq!(
        (rows("labels").await, rows("orgs").await, rows("tasks").await),
        (json!([]), json!([]), tasks)
    );
    let chooses_id = "select has_column_privilege('guestpass_client', 'public.attachments', 'id', 'insert')";
    assert!(!supabase.db.value::<bool>(chooses_id, &[]).await);
    let calls = [
        "select guestpass.set_tenant('{org_id}');",
        "select guestpass.share_bucket('media', path => '{<column>}/{id}/');",
    ];
    let settings =
        [("SUPABASE_URL", &*supabase.gateway.url()), ("SUPABASE_SECRET_KEY", &supabase.keys().secret)];
    guestpass(&["audit"], &settings).await.exits(1).says(calls[0]).says(calls[1]);

    supabase.db.script(&calls.concat().replace("<column>", "org_id")).await;
    assert_eq!(rows("labels").await, labels);
    assert_audit_passes(&supabase).await;
}
