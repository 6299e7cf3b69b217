//! The example app, which adopters copy.

use serde_json::Value;

use crate::command::guestpass;
use crate::harness::*;

#[tokio::test]
async fn it_passes_the_audit_with_no_warning_of_a_write_or_a_pointer() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    let (world, admin, tablo) = World::start(supabase, &[]).await.scene().await;
    world.client(&admin, &tablo).await;

    let audit =
        guestpass(&["audit", "--json"], &world.settings_with(&[("CLIENT_ROLES", "viewer,commenter")])).await;

    let report: Value = serde_json::from_str(&audit.exits(0).stdout).unwrap();
    let warnings = report["warnings"].as_array().unwrap();
    assert!(warnings.iter().all(|warning| !warning.to_string().contains("comments")), "{warnings:#?}");
}
