//! What the generator writes for `fixtures/tenants`, kept in git so that a change to it shows as a diff.

use super::*;

pub(super) async fn written(app: &Tenants) -> String {
    app.world.db.value(include_str!("snapshot.sql"), &[]).await
}

#[tokio::test]
async fn the_policies_views_and_grants_are_those_of_the_snapshot() {
    let file = repo_root().join("fixtures/tenants/snapshot.txt");
    let now = written(&Tenants::start().await).await;
    if std::env::var_os("UPDATE_SNAPSHOT").is_some() {
        fs::write(&file, &now).unwrap();
    }
    assert!(
        now == fs::read_to_string(&file).unwrap(),
        "the generator's output has changed; run this test with UPDATE_SNAPSHOT=1, and read the diff"
    );
}
