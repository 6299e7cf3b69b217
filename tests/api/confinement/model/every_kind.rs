//! Every kind of sharing at once, and sequences of writes.

use std::collections::BTreeSet;

use tokio_postgres::Client;

use super::rules::{Kind, Model, ROLES, Verdict};
use super::*;

const WRITES: usize = 40;

/// Promises 31 to 33.
#[tokio::test]
async fn on_any_schema_no_sequence_of_writes_shows_a_guest_more_than_they_wrote() {
    try_seeds(6, false).await;
}

/// Promise 38.
#[tokio::test]
async fn on_any_schema_no_pointer_of_a_members_and_no_write_of_a_guests_reaches_another_tenant() {
    try_seeds(10, true).await;
}

/// `MODEL_SEEDS=200` tries more, and so does `cargo xtask test --long`.
async fn try_seeds(seeds: u64, has_tenants: bool) {
    let world = world_of_roots().await;
    world.db.script("set jit = off").await;
    let (admin, email) = (world.member().await, address());
    for (id, role) in ROLES.iter().enumerate() {
        admin.invite_with(&tablo(&id.to_string()), json!({ "email": email, "role": role })).await.ok();
    }
    let guest = world.db.account(&email).await;
    let session = world.project.connect().await.unwrap();
    let claims = json!({ "sub": guest, "role": "guestpass_client" });
    session
        .batch_execute(&format!(
            "set jit = off; set role guestpass_client; set request.jwt.claims = '{claims}'"
        ))
        .await
        .unwrap();

    let (mut kinds_seen, mut passed, mut refused) = (BTreeSet::new(), 0, 0);
    for seed in 0..std::env::var("MODEL_SEEDS").map_or(seeds, |count| count.parse().unwrap()) {
        let mut rng = Rng::with_seed(seed);
        let mut model = generate::model(&mut rng, has_tenants);
        let calls = schema::calls(&model, &mut rng).join("\n");
        let setting = format!("seed {seed}, after\n{calls}\n");
        world.db.script(&schema::tables(&model, guest)).await;
        run(&world, &calls).await.expect(&setting);
        let mut visible = visible_rows(&session, &model).await;
        assert_eq!(visible, model.visible_rows(), "{setting}");
        kinds_seen.extend(visible.iter().map(|(table, _)| model.0[*table].kind));

        for turn in 0..WRITES {
            if turn % 5 == 4 {
                let (table, id) = generate::point_anywhere(&mut rng, &mut model);
                let update = schema::members_update(&model, table, id);
                world.db.script(&update).await;
                visible = visible_rows(&session, &model).await;
                assert_eq!(visible, model.visible_rows(), "{setting}{update}");
            }
            assert!(!has_tenants || strangers_rows(&model, &visible).is_empty(), "{setting}{visible:?}");
            let write = generate::write(&mut rng, &model);
            let (verdict, statement) = (model.verdict(&write), schema::statement(&model, &write, guest));
            let Some(id) = written_id(&session, &statement).await else {
                assert_ne!(verdict, Verdict::Allowed, "{setting}this was refused: {statement}");
                refused += 1;
                continue;
            };
            let before = std::mem::replace(&mut visible, visible_rows(&session, &model).await);
            let opened: Vec<_> =
                visible.difference(&before).filter(|row| **row != (write.table, id)).collect();
            assert!(opened.is_empty(), "{setting}this showed {opened:?}: {statement}");
            assert_ne!(verdict, Verdict::Refused, "{setting}this passed: {statement}");

            let rows = &mut model.0[write.table].rows;
            rows.remove(&id);
            rows.extend(write.row.map(|row| (id, row)));
            assert_eq!(visible, model.visible_rows(), "{setting}{statement}");
            passed += 1;
        }
        let findings = world.db.column::<String>("select problem from guestpass.findings()", &[]).await;
        assert_eq!(findings, [""; 0], "{setting}");
        world.db.script(schema::CLEAR).await;
    }
    assert!(
        kinds_seen.len() == 7 && passed > 36 && refused > 36,
        "too tame: rows of {kinds_seen:?}, {passed} writes, {refused} refusals"
    );
}

/// Goes by each row's own tenant, and by no rule of the model. A look-up shows every row by name.
fn strangers_rows(model: &Model, visible: &BTreeSet<(usize, usize)>) -> Vec<(usize, usize)> {
    let is_strangers = |(table, id): &(usize, usize)| {
        let (kind, row) = (model.0[*table].kind, &model.0[*table].rows[id]);
        row.org == generate::STRANGERS && kind != Kind::Lookup && !(kind == Kind::People && row.is_guests)
    };
    visible.iter().copied().filter(is_strangers).collect()
}

async fn visible_rows(session: &Client, model: &Model) -> BTreeSet<(usize, usize)> {
    let shared = (0..model.0.len()).filter(|table| model.0[*table].kind != Kind::Shut);
    let queries: Vec<_> =
        shared.map(|table| format!("select {table}, id from {}", schema::name(table))).collect();
    let rows = session.query(&queries.join(" union all "), &[]).await.unwrap();
    rows.iter().map(|row| (row.get::<_, i32>(0) as usize, row.get::<_, i32>(1) as usize)).collect()
}

/// None if it reached no row, or was refused for lack of rights.
async fn written_id(session: &Client, statement: &str) -> Option<usize> {
    match session.query_opt(statement, &[]).await {
        Ok(row) => row.map(|row| row.get::<_, i32>(0) as usize),
        Err(error) => {
            assert_eq!(error.code().map(|code| code.code()), Some("42501"), "{statement}: {error:?}");
            None
        }
    }
}
